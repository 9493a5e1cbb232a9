.'$'0   FLUB on the 6502, for the assembler ca65. host.s precedes the program.
-- Names.
   A field is named by the code of its register, so VAL65 is VAL A, and a label by the codes of
   its two characters. VAL and PTR are in page zero, the low byte first. A return address is
   minus the number of its TO BY, and those count from 100. A branch reaches only 128 bytes, so
   it skips over a jump.
$
FLG ' = '.
        lda     FLG'21
        sta     FLG'11
$
VAL ' = PTR '.
        lda     PTR'21
        sta     VAL'11
        lda     PTR'21+1
        sta     VAL'11+1
$
PTR ' = VAL '.
        lda     VAL'21
        sta     PTR'11
        lda     VAL'21+1
        sta     PTR'11+1
$
GET ' = '.
        ldx     #VAL'11
        ldy     #PTR'21
        jsr     get
$
STO ' = '.
        ldx     #VAL'21
        ldy     #PTR'11
        jsr     sto
$
VAL ' = ' + '.
        clc
        lda     VAL'21
        adc     VAL'31
        sta     VAL'11
        lda     VAL'21+1
        adc     VAL'31+1
        sta     VAL'11+1
$
VAL ' = ' - '.
        sec
        lda     VAL'21
        sbc     VAL'31
        sta     VAL'11
        lda     VAL'21+1
        sbc     VAL'31+1
        sta     VAL'11+1
$
PTR ' = ' + '.
        clc
        lda     PTR'21
        adc     PTR'31
        sta     PTR'11
        lda     PTR'21+1
        adc     PTR'31+1
        sta     PTR'11+1
$
PTR ' = ' - '.
        sec
        lda     PTR'21
        sbc     PTR'31
        sta     PTR'11
        lda     PTR'21+1
        sbc     PTR'31+1
        sta     PTR'11+1
$
PTR ' = ' * '.
        ldx     #PTR'21
        ldy     #PTR'31
        jsr     multiply
        sta     PTR'11
        stx     PTR'11+1
$
PTR ' = ' / '.
        ldx     #PTR'21
        ldy     #PTR'31
        jsr     divide
        sta     PTR'11
        stx     PTR'11+1
$
LOC ''.
at_'11_'21:
$
TO ''.
        jmp     at_'11_'21
$
TO '' BY '.
        lda     #<-'00
        sta     PTR'31
        lda     #>-'00
        sta     PTR'31+1
        jmp     at_'11_'21
back_'00:
        .rodata
        .word   back_'00
        .code
$
RETURN BY '.
        ldx     #PTR'11
        jmp     return
$
TO '' IF FLG ' = '.
        lda     FLG'31
        cmp     FLG'41
        bne     *+5
        jmp     at_'11_'21
$
TO '' IF FLG ' NE '.
        lda     FLG'31
        cmp     FLG'41
        beq     *+5
        jmp     at_'11_'21
$
TO '' IF VAL ' = '.
        lda     VAL'31
        cmp     VAL'41
        bne     *+11
        lda     VAL'31+1
        cmp     VAL'41+1
        bne     *+5
        jmp     at_'11_'21
$
TO '' IF VAL ' NE '.
        lda     VAL'31
        cmp     VAL'41
        bne     *+8
        lda     VAL'31+1
        cmp     VAL'41+1
        beq     *+5
        jmp     at_'11_'21
$
TO '' IF PTR ' = '.
        lda     PTR'31
        cmp     PTR'41
        bne     *+11
        lda     PTR'31+1
        cmp     PTR'41+1
        bne     *+5
        jmp     at_'11_'21
$
TO '' IF PTR ' NE '.
        lda     PTR'31
        cmp     PTR'41
        bne     *+8
        lda     PTR'31+1
        cmp     PTR'41+1
        beq     *+5
        jmp     at_'11_'21
$
TO '' IF PTR ' GE '.
        lda     PTR'31
        cmp     PTR'41
        lda     PTR'31+1
        sbc     PTR'41+1
        bvc     *+4
        eor     #128
        bmi     *+5
        jmp     at_'11_'21
$
TO '' IF PTR ' LT '.
        lda     PTR'31
        cmp     PTR'41
        lda     PTR'31+1
        sbc     PTR'41+1
        bvc     *+4
        eor     #128
        bpl     *+5
        jmp     at_'11_'21
$
VAL ' = CODE '.
        lda     #'21
        sta     VAL'11
        lda     #0
        sta     VAL'11+1
$
VAL ' = INPUT.
        jsr     input
        sta     VAL'11
        stx     VAL'11+1
$
OUTPUT VAL ' TO '.
        lda     VAL'11
        ldx     VAL'21
        jsr     output
$
EXIT VAL '.
        lda     VAL'11
        jmp     exit
$
VAL ' = BYTE '.
        ldx     #PTR'21
        jsr     find_byte
        lda     (at),y
        sta     VAL'11
        sty     VAL'11+1
$
BYTE ' = VAL '.
        ldx     #PTR'11
        jsr     find_byte
        lda     VAL'21
        sta     (at),y
$
PTR ' = BYTES.
        lda     #<BYTES
        sta     PTR'11
        lda     #>BYTES
        sta     PTR'11+1
$
END PROGRAM.
        .rodata
returns_end:
$$
