"""Controls and boxes that know no section."""
