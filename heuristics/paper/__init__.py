"""The methods of Allahverdi and Aldowaisan's paper, as published."""
