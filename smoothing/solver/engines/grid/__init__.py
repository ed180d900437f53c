"""Large surfaces, as B-splines on a grid."""
