"""What can be read off any curve? Peaks, crossings, areas and slopes, with their errors."""
