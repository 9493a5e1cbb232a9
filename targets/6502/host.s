; What a FLUB program needs of a 6502 under sim65: its registers and memory, multiplication and
; division, and routines that get a byte, put a byte and stop. The program follows this text.
;
; Page zero has VAL and PTR of each register, in four bytes; `flags` has FLG at the same offset.
; After the program come five planes, with one byte of every word in each, and then the store.

WORDS = 6144

PAGES = (WORDS + 255) / 256             ; of each plane
TOP = $FFF0
store = planes + 5 * 256 * PAGES
BYTES = TOP - store - (TOP - store > $7FFF) * (TOP - store - $7FFF)

.macro  register code, number
        .ident(.sprintf("VAL%d", code)) = 4 * (number)
        .ident(.sprintf("PTR%d", code)) = 4 * (number) + 2
        .ident(.sprintf("FLG%d", code)) = flags + 4 * (number)
.endmacro
.repeat 10, n
        register '0' + n, n
.endrepeat
.repeat 26, n
        register 'A' + n, 10 + n
        register 'a' + n, 36 + n
.endrepeat

at = 248                                ; a pointer
left = 250                              ; two operands
right = 252
c_stack = 254                           ; where the simulator finds the arguments of a call

sim_read = $FFF6
sim_write = $FFF7
sim_exit = $FFF9

; The labels *A, *D and *J of channels.scm.
bad_address = at_42_65
bad_divisor = at_42_68
bad_return = at_42_74

        .segment "HEADER"
        .byte   "sim65", 2, 0, c_stack
        .word   first, start

        .bss
flags:  .res    256
in:     .res    128
out:    .res    128
planes:
        .assert WORDS <= 13000 && store + 256 <= TOP, lderror, "the program and its memory do not fit in 64 KB"

        .rodata
returns:                                ; each TO BY adds a word

        .code
first:
text:
; A text for channel 1 goes here.
text_end:

; Points `at` into the first plane, at the word whose address is at Y. Clears Y and the carry.
.macro  find_word
        lda     a:0,y
        sta     at
        cmp     #<WORDS
        lda     a:1,y
        tay
        sbc     #>WORDS
        bcs     outside
        tya
        adc     #>planes
        sta     at+1
        ldy     #0
.endmacro

.macro  next_plane
        lda     at+1
        adc     #<PAGES
        sta     at+1
.endmacro

; The register at X := the word whose address is at Y.
get:    find_word
.repeat 4, n
        lda     (at),y
        sta     n,x
        next_plane
.endrepeat
        lda     (at),y
        sta     flags,x
        rts

outside:
        jmp     bad_address

; The word whose address is at Y := the register at X.
sto:    find_word
.repeat 4, n
        lda     n,x
        sta     (at),y
        next_plane
.endrepeat
        lda     flags,x
        sta     (at),y
        rts

; Points `at` to the byte of the store whose index is at X. Clears Y.
find_byte:
        lda     0,x
        sta     at
        lda     1,x
        clc
        adc     #>store
        sta     at+1
        ldy     #0
        rts

; Jumps to the return address at X.
return: sec
        lda     #<-100
        sbc     0,x
        sta     at
        lda     #>-100
        sbc     1,x
        tay
        lda     at
        cmp     #<((returns_end - returns) / 2)
        tya
        sbc     #>((returns_end - returns) / 2)
        bcc     :+
        jmp     bad_return
:       asl     at
        tya
        rol     a
        adc     #>returns
        sta     at+1
        ldy     #0
        lda     at
        adc     #<returns
        sta     at
        bcc     :+
        inc     at+1
:       lda     (at),y
        sta     left
        iny
        lda     (at),y
        sta     left+1
        jmp     (left)

; Copies the numbers at X and Y to `left` and `right`, and clears `at`.
operands:
        lda     0,x
        sta     left
        lda     1,x
        sta     left+1
        lda     a:0,y
        sta     right
        lda     a:1,y
        sta     right+1
        lda     #0
        sta     at
        sta     at+1
        rts

; Gives in A and X the product of the numbers at X and Y.
multiply:
        jsr     operands
@bit:   lsr     right+1
        ror     right
        bcc     :+
        clc
        lda     at
        adc     left
        sta     at
        lda     at+1
        adc     left+1
        sta     at+1
:       asl     left
        rol     left+1
        lda     right
        ora     right+1
        bne     @bit
        lda     at
        ldx     at+1
        rts

; Gives in A and X the quotient of the numbers at X and Y. The remainder grows in `at`.
divide: jsr     operands
        lda     right
        ora     right+1
        bne     :+
        jmp     bad_divisor
:       lda     left+1
        eor     right+1
        php                             ; the sign of the quotient
        ldx     #left
        jsr     absolute
        ldx     #right
        jsr     absolute
        ldx     #16
@bit:   asl     left
        rol     left+1
        rol     at
        rol     at+1
        sec
        lda     at
        sbc     right
        tay
        lda     at+1
        sbc     right+1
        bcc     :+
        sty     at
        sta     at+1
        inc     left
:       dex
        bne     @bit
        plp
        bpl     :+
        ldx     #left
        jsr     negate
:       lda     left
        ldx     left+1
        rts

; These two change the number at X.
absolute:
        lda     1,x
        bpl     :+
negate: sec
        lda     #0
        sbc     0,x
        sta     0,x
        lda     #0
        sbc     1,x
        sta     1,x
:       rts

; Gives in A and X the next byte: those of the text, -1, those of the input, and -1.
input:  ldx     in_next
        cpx     in_count
        beq     @fill
        inc     in_next
        lda     in,x
        ldx     #0
        rts
@fill:  bit     is_outside
        bmi     @read
        lda     @text+1
        cmp     #<text_end
        lda     @text+2
        sbc     #>text_end
        bcc     @text
        dec     is_outside
@end:   lda     #$FF
        tax
        rts
@text:  lda     text                    ; this address moves on
        inc     @text+1
        bne     :+
        inc     @text+2
:       ldx     #0
        rts
@read:  ldx     #0
        stx     in_next
        ldy     #<in
        lda     #128
        jsr     arguments
        jsr     sim_read
        sta     in_count
        cpx     #0
        bne     failed
        tax
        bne     input
        beq     @end

; Puts the byte A on channel X. A line goes out when it ends.
output: ldy     out_count
        sta     out,y
        iny
        sty     out_count
        bmi     :+
        cmp     #10
        bne     @done
:       dex                             ; channels 3 and 4 are files 1 and 2
        dex
        tya
        ldy     #<out
        jsr     arguments
        jsr     sim_write
        cmp     out_count
        bne     failed
        stx     out_count
@done:  rts

failed: lda     #1
exit:   jmp     sim_exit

; Sets up a call on file X, for the buffer at Y in the page of `in`, and A bytes.
arguments:
        stx     call+2
        sty     call
        ldx     #<call
        stx     c_stack
        ldx     #>call
        stx     c_stack+1
        ldx     #0
        rts

call:   .word   in, 0
in_next:
        .byte   0
in_count:
        .byte   0
out_count:
        .byte   0
is_outside:
        .byte   0

digits: .word   0,0, 1,1, 2,2, 3,3, 4,0, 5,10, 6,0, 7,1, 8,0, 9,WORDS-1

start:  ldx     #$FF
        txs
        cld
        lda     #0
        tay
:       sta     a:0,y
        iny
        bne     :-
        ldx     #>flags
@page:  stx     at+1
:       sta     (at),y
        iny
        bne     :-
        inx
        cpx     #>store
        bne     @page
        ldx     #39
:       lda     digits,x
        sta     0,x
        dex
        bpl     :-
        ldx     #3
        stx     FLG51
        dex
        stx     FLG50
        dex
        stx     FLG49
