.'$'0   FLUB on 32-bit Arm, plainly: every field is in memory.
-- Registers.
   r11 is the address of the fields and r10 that of the memory, whose words are VAL, PTR and
   FLG of 4 bytes each. r9 is the number of words, and r8 is 12. A return address is minus the
   number of its TO BY, and those count from 100. The text after the definitions starts every
   program.
$
FLG ' = '.
        ldr     r0, [r11, flg_'20]
        str     r0, [r11, flg_'10]
$
VAL ' = PTR '.
        ldr     r0, [r11, ptr_'20]
        str     r0, [r11, val_'10]
$
PTR ' = VAL '.
        ldr     r0, [r11, val_'20]
        str     r0, [r11, ptr_'10]
$
GET ' = '.
        ldr     r0, [r11, ptr_'20]
        cmp     r0, r9
        bhs     .Lbad_address
        mla     r0, r0, r8, r10
        ldm     r0, {r1-r3}
        str     r1, [r11, val_'10]
        str     r2, [r11, ptr_'10]
        str     r3, [r11, flg_'10]
$
STO ' = '.
        ldr     r0, [r11, ptr_'10]
        cmp     r0, r9
        bhs     .Lbad_address
        mla     r0, r0, r8, r10
        ldr     r1, [r11, val_'20]
        ldr     r2, [r11, ptr_'20]
        ldr     r3, [r11, flg_'20]
        stm     r0, {r1-r3}
$
VAL ' = ' + '.
        ldr     r0, [r11, val_'20]
        ldr     r1, [r11, val_'30]
        add     r0, r0, r1
        str     r0, [r11, val_'10]
$
VAL ' = ' - '.
        ldr     r0, [r11, val_'20]
        ldr     r1, [r11, val_'30]
        sub     r0, r0, r1
        str     r0, [r11, val_'10]
$
PTR ' = ' + '.
        ldr     r0, [r11, ptr_'20]
        ldr     r1, [r11, ptr_'30]
        add     r0, r0, r1
        str     r0, [r11, ptr_'10]
$
PTR ' = ' - '.
        ldr     r0, [r11, ptr_'20]
        ldr     r1, [r11, ptr_'30]
        sub     r0, r0, r1
        str     r0, [r11, ptr_'10]
$
PTR ' = ' * '.
        ldr     r0, [r11, ptr_'20]
        ldr     r1, [r11, ptr_'30]
        mul     r0, r0, r1
        str     r0, [r11, ptr_'10]
$
PTR ' = ' / '.
        ldr     r0, [r11, ptr_'20]
        ldr     r1, [r11, ptr_'30]
        cmp     r1, 0
        beq     .Lbad_divisor
        bl      __aeabi_idiv
        str     r0, [r11, ptr_'10]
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
        movw    r0, -'00 & 0xffff
        movt    r0, (-'00 >> 16) & 0xffff
        str     r0, [r11, ptr_'30]
        b       .Lat_'10'20
1:
        .section .rodata
        .long   1b
        .text
$
RETURN BY '.
        ldr     r1, [r11, ptr_'10]
        b       .Lreturn
$
TO '' IF FLG ' = '.
        ldr     r0, [r11, flg_'30]
        ldr     r1, [r11, flg_'40]
        cmp     r0, r1
        beq     .Lat_'10'20
$
TO '' IF FLG ' NE '.
        ldr     r0, [r11, flg_'30]
        ldr     r1, [r11, flg_'40]
        cmp     r0, r1
        bne     .Lat_'10'20
$
TO '' IF VAL ' = '.
        ldr     r0, [r11, val_'30]
        ldr     r1, [r11, val_'40]
        cmp     r0, r1
        beq     .Lat_'10'20
$
TO '' IF VAL ' NE '.
        ldr     r0, [r11, val_'30]
        ldr     r1, [r11, val_'40]
        cmp     r0, r1
        bne     .Lat_'10'20
$
TO '' IF PTR ' = '.
        ldr     r0, [r11, ptr_'30]
        ldr     r1, [r11, ptr_'40]
        cmp     r0, r1
        beq     .Lat_'10'20
$
TO '' IF PTR ' NE '.
        ldr     r0, [r11, ptr_'30]
        ldr     r1, [r11, ptr_'40]
        cmp     r0, r1
        bne     .Lat_'10'20
$
TO '' IF PTR ' GE '.
        ldr     r0, [r11, ptr_'30]
        ldr     r1, [r11, ptr_'40]
        cmp     r0, r1
        bge     .Lat_'10'20
$
TO '' IF PTR ' LT '.
        ldr     r0, [r11, ptr_'30]
        ldr     r1, [r11, ptr_'40]
        cmp     r0, r1
        blt     .Lat_'10'20
$
VAL ' = CHAR.
        bl      flub_get_char
        str     r0, [r11, val_'10]
$
CHAR = VAL '.
        ldr     r0, [r11, val_'10]
        bl      flub_put_char
        str     r0, [r11, flg_'10]
$
READ NEXT '.
        ldr     r0, [r11, val_'10]
        bl      flub_read
        str     r0, [r11, flg_'10]
$
WRITE NEXT '.
        ldr     r0, [r11, val_'10]
        bl      flub_write
        str     r0, [r11, flg_'10]
$
REWIND '.
        ldr     r0, [r11, val_'10]
        bl      flub_rewind
        str     r0, [r11, flg_'10]
$
MESSAGE '''' TO '.
        ldr     r0, [r11, val_'50]
        movw    r1, '11+'21*0x100
        movt    r1, '31+'41*0x100
        bl      flub_message
        str     r0, [r11, flg_'50]
$
END PROGRAM.
        bl      flub_stop
        .section .rodata
.Lreturns_end:
        .section .note.GNU-stack, "", %progbits
$$
        .syntax unified
        .arm
        .data
        .balign 4
 .Lfields:
        .long   0,0,0, 1,1,1, 2,2,2, 3,3,3, 4,0,0, 5,10,0, 6,0,0, 7,1,0, 8,0,0, 9,0,0
        .zero   26*12
        .set    next, 0
        .irp    r, 0,1,2,3,4,5,6,7,8,9,A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,Q,R,S,T,U,V,W,X,Y,Z
        .set    val_\r, next
        .set    ptr_\r, next+4
        .set    flg_\r, next+8
        .set    next, next+12
        .endr
        .section .rodata
        .balign 4
        .long   (.Lreturns_end-.Lreturns)/4
 .Lreturns:
        .text
 .Lreturn:
        mov     r0, -100
        sub     r0, r0, r1
        movw    r1, :lower16:.Lreturns
        movt    r1, :upper16:.Lreturns
        ldr     r2, [r1, -4]
        cmp     r0, r2
        ldrlo   pc, [r1, r0, lsl 2]
        bl      flub_bad_return
 .Lbad_address:
        bl      flub_bad_address
 .Lbad_divisor:
        bl      flub_bad_divisor
        .globl  flub_program
        .type   flub_program, %function
flub_program:
        movw    r11, :lower16:.Lfields
        movt    r11, :upper16:.Lfields
        mov     r10, r0
        mov     r9, r1
        mov     r8, 12
        sub     r1, r1, 1
        str     r1, [r11, ptr_9]
