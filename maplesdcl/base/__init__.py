"""What every part of the solver uses: formulas, literals, option declarations and small routines."""
