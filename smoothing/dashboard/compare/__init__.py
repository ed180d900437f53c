"""The Compare section: many series under the curve's model."""
