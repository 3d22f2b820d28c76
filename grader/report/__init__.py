"""From a grade to feedback, CSV, gradebooks and Gradescope's results."""
