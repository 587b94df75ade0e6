"""What all plots are made with: the canvas, legends, lines, points and images."""
