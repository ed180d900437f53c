"""Any covariance, in O(n³)."""
