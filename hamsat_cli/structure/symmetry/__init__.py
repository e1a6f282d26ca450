"""`symmetry`: fixing literals and shortening clauses, where a symmetry shows that no generality
is lost. After Anders, Codel and Heule 2026, "Orbitopal fixing in SAT"."""
