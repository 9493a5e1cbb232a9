.'$'0   FLUB on the PDP-11, for the assembler pdpy11. host.mac precedes the program.
-- Names.
   The assembler does not tell small letters from capitals. So a register is named by its code,
   as REG65 for A, and a label by the codes of its two characters. VAL, PTR and FLG are at the
   offsets 0, 2 and 4. A branch reaches only 256 bytes, so it skips over a jump. A number with a
   period is decimal.
$
FLG ' = '.
        MOV     REG'21+4, REG'11+4
$
VAL ' = PTR '.
        MOV     REG'21+2, REG'11
$
PTR ' = VAL '.
        MOV     REG'21, REG'11+2
$
GET ' = '.
        JSR     R5, GET
        .WORD   REG'11, REG'21+2
$
STO ' = '.
        JSR     R5, STO
        .WORD   REG'21, REG'11+2
$
VAL ' = ' + '.
        MOV     REG'21, R1
        ADD     REG'31, R1
        MOV     R1, REG'11
$
VAL ' = ' - '.
        MOV     REG'21, R1
        SUB     REG'31, R1
        MOV     R1, REG'11
$
PTR ' = ' + '.
        MOV     REG'21+2, R1
        ADD     REG'31+2, R1
        MOV     R1, REG'11+2
$
PTR ' = ' - '.
        MOV     REG'21+2, R1
        SUB     REG'31+2, R1
        MOV     R1, REG'11+2
$
PTR ' = ' * '.
        MOV     REG'21+2, R1
        MUL     REG'31+2, R1
        MOV     R1, REG'11+2
$
PTR ' = ' / '.
        JSR     R5, DIVIDE
        .WORD   REG'21+2, REG'31+2, REG'11+2
$
LOC ''.
L'11X'21:
$
TO ''.
        JMP     L'11X'21
$
TO '' BY '.
        JSR     R5, LINK
        .WORD   REG'31+2, L'11X'21
$
RETURN BY '.
        MOV     REG'11+2, R5
        JMP     BACK
$
TO '' IF FLG ' = '.
        CMP     REG'31+4, REG'41+4
        BNE     .+6
        JMP     L'11X'21
$
TO '' IF FLG ' NE '.
        CMP     REG'31+4, REG'41+4
        BEQ     .+6
        JMP     L'11X'21
$
TO '' IF VAL ' = '.
        CMP     REG'31, REG'41
        BNE     .+6
        JMP     L'11X'21
$
TO '' IF VAL ' NE '.
        CMP     REG'31, REG'41
        BEQ     .+6
        JMP     L'11X'21
$
TO '' IF PTR ' = '.
        CMP     REG'31+2, REG'41+2
        BNE     .+6
        JMP     L'11X'21
$
TO '' IF PTR ' NE '.
        CMP     REG'31+2, REG'41+2
        BEQ     .+6
        JMP     L'11X'21
$
TO '' IF PTR ' GE '.
        CMP     REG'31+2, REG'41+2
        BLT     .+6
        JMP     L'11X'21
$
TO '' IF PTR ' LT '.
        CMP     REG'31+2, REG'41+2
        BGE     .+6
        JMP     L'11X'21
$
VAL ' = CODE '.
        MOV     #'21., REG'11
$
VAL ' = INPUT.
        JSR     PC, INPUT
        MOV     R0, REG'11
$
OUTPUT VAL ' TO '.
        MOV     REG'11, R0
        MOV     REG'21, R1
        JSR     PC, OUTPUT
$
EXIT VAL '.
        MOV     REG'11, R0
        JMP     EXIT
$
VAL ' = BYTE '.
        MOV     REG'21+2, R1
        CLR     REG'11
        MOVB    STORE(R1), REG'11
$
BYTE ' = VAL '.
        MOV     REG'11+2, R1
        MOVB    REG'21, STORE(R1)
$
PTR ' = BYTES.
        MOV     BYTES, REG'11+2
$
END PROGRAM.
FREE:
        .REPEAT (STORE + 377) / TOP {
        .ERROR  the program and its memory do not fit in 56 KB
        }
$$
