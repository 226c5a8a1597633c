include "pawl_diffn.mzn";

predicate fzn_diffn_nonstrict_k(array [int, int] of var int: box_posn, array [int, int] of var int: box_size) =
  if length(box_posn) = 0 then
    card(index_set_1of2(box_posn)) <= 1
  else
    pawl_diffn(array1d(box_posn), array1d(box_size), card(index_set_2of2(box_posn)), false)
  endif;
