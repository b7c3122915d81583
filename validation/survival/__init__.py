"""Draws from absurdly wide priors, none of which may crash, hang, give NaN or leak."""
