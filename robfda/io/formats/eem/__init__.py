"""The text exports of fluorometers: one excitation-emission matrix in each file."""
