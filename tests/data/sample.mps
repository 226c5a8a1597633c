* Each type of row, range and bound. sample.lp is the same programme.
NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  profit
 N  unused
 L  wood
 G  demand
 E  balance
 E  window
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    profit             3.0   wood               2.0
    chairs    demand             1.0   unused             9.0
    hired     profit            -4.0   wood              -6.0
    MARKER    'MARKER'                 'INTEND'
    glue      profit            -0.5   balance            2.0
    stock     balance           -1.0   window             1.0
    debt      profit             1.0   window             1.0
    batch     profit            -1.0   demand             1.0
    rent      profit            -1.0
    tables    profit             5.0   wood               4.0
    night     profit             1.5   wood               1.0
RHS
    RHS       profit           -10.0   wood              13.0
    RHS       demand             6.0   balance          1.0D0
    RHS       window            -1.0
RANGES
    RNG       window            -2.0   demand             4.0
BOUNDS
 UP BND       chairs             4.0
 PL BND       glue
 FR BND       stock
 MI BND       debt
 UP BND       debt              -2.0
 LO BND       batch              2.5
 SC BND       batch              8.0
 FX BND       rent               1.0
 LI BND       tables             1.0
 UI BND       tables             9.0
 BV BND       night
ENDATA
