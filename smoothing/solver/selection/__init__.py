"""Which model suits the data? Facts rule out candidates, trials score the rest, and vetoes reject some."""
