"""A formula or samples → the paper's tableau."""

from exactquad.tableaux.building import as_sequence, tableau, tableau_of
from exactquad.tableaux.table import Tableau

__all__ = ["Tableau", "as_sequence", "tableau", "tableau_of"]
