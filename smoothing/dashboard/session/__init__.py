"""What all of one visitor's sections share."""
