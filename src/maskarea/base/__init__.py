"""What every other package uses: errors, names, units, tolerances, the contact rule and layer expressions."""
