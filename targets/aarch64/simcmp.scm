.'$'0   FLUB on 64-bit Arm, plainly: every field is in memory.
-- Registers.
   x19 is the address of the fields and x20 that of the memory, whose words are VAL, PTR and
   FLG of 8 bytes each. x21 is the number of words, and x22 is 24. A return address is minus
   the number of its TO BY, and those count from 100. A conditional branch reaches only 1 MB,
   so it skips over a jump. The text after the definitions starts every program.
$
FLG ' = '.
        ldr     x0, [x19, flg_'20]
        str     x0, [x19, flg_'10]
$
VAL ' = PTR '.
        ldr     x0, [x19, ptr_'20]
        str     x0, [x19, val_'10]
$
PTR ' = VAL '.
        ldr     x0, [x19, val_'20]
        str     x0, [x19, ptr_'10]
$
GET ' = '.
        ldr     x0, [x19, ptr_'20]
        cmp     x0, x21
        b.lo    1f
        bl      flub_bad_address
1:
        madd    x0, x0, x22, x20
        ldr     x1, [x0, 0]
        str     x1, [x19, val_'10]
        ldr     x1, [x0, 8]
        str     x1, [x19, ptr_'10]
        ldr     x1, [x0, 16]
        str     x1, [x19, flg_'10]
$
STO ' = '.
        ldr     x0, [x19, ptr_'10]
        cmp     x0, x21
        b.lo    1f
        bl      flub_bad_address
1:
        madd    x0, x0, x22, x20
        ldr     x1, [x19, val_'20]
        str     x1, [x0, 0]
        ldr     x1, [x19, ptr_'20]
        str     x1, [x0, 8]
        ldr     x1, [x19, flg_'20]
        str     x1, [x0, 16]
$
VAL ' = ' + '.
        ldr     x0, [x19, val_'20]
        ldr     x1, [x19, val_'30]
        add     x0, x0, x1
        str     x0, [x19, val_'10]
$
VAL ' = ' - '.
        ldr     x0, [x19, val_'20]
        ldr     x1, [x19, val_'30]
        sub     x0, x0, x1
        str     x0, [x19, val_'10]
$
PTR ' = ' + '.
        ldr     x0, [x19, ptr_'20]
        ldr     x1, [x19, ptr_'30]
        add     x0, x0, x1
        str     x0, [x19, ptr_'10]
$
PTR ' = ' - '.
        ldr     x0, [x19, ptr_'20]
        ldr     x1, [x19, ptr_'30]
        sub     x0, x0, x1
        str     x0, [x19, ptr_'10]
$
PTR ' = ' * '.
        ldr     x0, [x19, ptr_'20]
        ldr     x1, [x19, ptr_'30]
        mul     x0, x0, x1
        str     x0, [x19, ptr_'10]
$
PTR ' = ' / '.
        ldr     x0, [x19, ptr_'20]
        ldr     x1, [x19, ptr_'30]
        cbnz    x1, 1f
        bl      flub_bad_divisor
1:
        sdiv    x0, x0, x1
        str     x0, [x19, ptr_'10]
$
STOP.
        bl      flub_stop
$
LOC ''.
.Lat_'10'20:
$
TO ''.
        b       .Lat_'10'20
$
TO '' BY '.
        movn    x0, ~(-'00) & 0xffff
        movk    x0, (-'00 >> 16) & 0xffff, lsl 16
        str     x0, [x19, ptr_'30]
        b       .Lat_'10'20
1:
        .section .rodata
        .long   1b-.Lreturns
        .text
$
RETURN BY '.
        ldr     x1, [x19, ptr_'10]
        b       .Lreturn
$
TO '' IF FLG ' = '.
        ldr     x0, [x19, flg_'30]
        ldr     x1, [x19, flg_'40]
        cmp     x0, x1
        b.ne    1f
        b       .Lat_'10'20
1:
$
TO '' IF FLG ' NE '.
        ldr     x0, [x19, flg_'30]
        ldr     x1, [x19, flg_'40]
        cmp     x0, x1
        b.eq    1f
        b       .Lat_'10'20
1:
$
TO '' IF VAL ' = '.
        ldr     x0, [x19, val_'30]
        ldr     x1, [x19, val_'40]
        cmp     x0, x1
        b.ne    1f
        b       .Lat_'10'20
1:
$
TO '' IF VAL ' NE '.
        ldr     x0, [x19, val_'30]
        ldr     x1, [x19, val_'40]
        cmp     x0, x1
        b.eq    1f
        b       .Lat_'10'20
1:
$
TO '' IF PTR ' = '.
        ldr     x0, [x19, ptr_'30]
        ldr     x1, [x19, ptr_'40]
        cmp     x0, x1
        b.ne    1f
        b       .Lat_'10'20
1:
$
TO '' IF PTR ' NE '.
        ldr     x0, [x19, ptr_'30]
        ldr     x1, [x19, ptr_'40]
        cmp     x0, x1
        b.eq    1f
        b       .Lat_'10'20
1:
$
TO '' IF PTR ' GE '.
        ldr     x0, [x19, ptr_'30]
        ldr     x1, [x19, ptr_'40]
        cmp     x0, x1
        b.lt    1f
        b       .Lat_'10'20
1:
$
TO '' IF PTR ' LT '.
        ldr     x0, [x19, ptr_'30]
        ldr     x1, [x19, ptr_'40]
        cmp     x0, x1
        b.ge    1f
        b       .Lat_'10'20
1:
$
VAL ' = CHAR.
        bl      flub_get_char
        str     x0, [x19, val_'10]
$
CHAR = VAL '.
        ldr     x0, [x19, val_'10]
        bl      flub_put_char
        str     x0, [x19, flg_'10]
$
READ NEXT '.
        ldr     x0, [x19, val_'10]
        bl      flub_read
        str     x0, [x19, flg_'10]
$
WRITE NEXT '.
        ldr     x0, [x19, val_'10]
        bl      flub_write
        str     x0, [x19, flg_'10]
$
REWIND '.
        ldr     x0, [x19, val_'10]
        bl      flub_rewind
        str     x0, [x19, flg_'10]
$
MESSAGE '''' TO '.
        ldr     x0, [x19, val_'50]
        movz    w1, '11+'21*0x100
        movk    w1, '31+'41*0x100, lsl 16
        bl      flub_message
        str     x0, [x19, flg_'50]
$
END PROGRAM.
        bl      flub_stop
        .section .rodata
.Lreturns_end:
        .section .note.GNU-stack, "", @progbits
$$
        .data
        .balign 8
 .Lfields:
        .quad   0,0,0, 1,1,1, 2,2,2, 3,3,3, 4,0,0, 5,10,0, 6,0,0, 7,1,0, 8,0,0, 9,0,0
        .zero   26*24
        .set    next, 0
        .irp    r, 0,1,2,3,4,5,6,7,8,9,A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R,S,T,U,V,W,X,Y,Z
        .set    val_\r, next
        .set    ptr_\r, next+8
        .set    flg_\r, next+16
        .set    next, next+24
        .endr
        .section .rodata
        .balign 8
 .Lreturn_count:
        .quad   (.Lreturns_end-.Lreturns)/4
 .Lreturns:
        .text
 .Lreturn:
        mov     x0, -100
        sub     x0, x0, x1
        adrp    x1, .Lreturns
        add     x1, x1, :lo12:.Lreturns
        ldur    x2, [x1, -8]
        cmp     x0, x2
        b.hs    1f
        ldrsw   x0, [x1, x0, lsl 2]
        add     x0, x0, x1
        br      x0
1:
        bl      flub_bad_return
        .globl  flub_program
flub_program:
        adrp    x19, .Lfields
        add     x19, x19, :lo12:.Lfields
        mov     x20, x0
        mov     x21, x1
        mov     x22, 24
        sub     x1, x1, 1
        str     x1, [x19, ptr_9]
