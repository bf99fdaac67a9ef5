"""PReLearn (Reeves, Heule and Bryant, 2023): tests short candidate clauses with the positive reduct."""
