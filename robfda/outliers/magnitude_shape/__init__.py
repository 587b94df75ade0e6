"""The magnitude-shape plot, with its outlyingness and its robust covariance."""
