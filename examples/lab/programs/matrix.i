// Three nested loops: prints the square of the 3 by 3 matrix at 1024, row by row.
//SIM INPUT: -i 1024 1 2 3 4 5 6 7 8 9
//OUTPUT: 30 36 42 66 81 96 102 126 150
    loadI 1024 => rmatrix
    loadI 3 => rn
    multI rn, 4 => rstride
    loadI 0 => ri
row:
    mult ri, rstride => r1
    add rmatrix, r1 => rrow
    loadI 0 => rj
column:
    multI rj, 4 => r2
    add rmatrix, r2 => rdown
    i2i rrow => racross
    loadI 0 => rsum
    i2i rn => rleft
term:
    load racross => r3
    load rdown => r4
    addI racross, 4 => racross
    add rdown, rstride => rdown
    mult r3, r4 => r5
    subI rleft, 1 => rleft
    add rsum, r5 => rsum
    cbr rleft -> term, next_column
next_column:
    write rsum
    addI rj, 1 => rj
    cmp_LT rj, rn => r6
    cbr r6 -> column, next_row
next_row:
    addI ri, 1 => ri
    cmp_LT ri, rn => r7
    cbr r7 -> row, done
done:
    halt
