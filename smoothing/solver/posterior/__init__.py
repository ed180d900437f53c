"""What is a curve, with its uncertainty? The interface, and the curves that meet it."""
