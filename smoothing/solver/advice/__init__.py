"""What may mislead in a fit, and what is the remedy?"""
