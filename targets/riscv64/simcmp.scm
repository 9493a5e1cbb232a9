.'$'0   FLUB on 64-bit RISC-V, plainly: every field is in memory.
-- Registers.
   s0 is the address of the fields and s2 that of the memory, whose words are VAL, PTR and FLG
   of 8 bytes each. s3 is the number of words, and s4 is 24. A return address is minus the
   number of its TO BY, and those count from 100. Every jump is written in the form that
   reaches anywhere, and the linker shortens it. That takes the linker quadratic time, so `far`
   stops asking for it after 4,000. The text after the definitions starts every program.
$
FLG ' = '.
        ld      a0, flg_'20(s0)
        sd      a0, flg_'10(s0)
$
VAL ' = PTR '.
        ld      a0, ptr_'20(s0)
        sd      a0, val_'10(s0)
$
PTR ' = VAL '.
        ld      a0, val_'20(s0)
        sd      a0, ptr_'10(s0)
$
GET ' = '.
        ld      a0, ptr_'20(s0)
        bltu    a0, s3, 1f
        far     call flub_bad_address
1:
        mul     a0, a0, s4
        add     a0, a0, s2
        ld      a1, 0(a0)
        sd      a1, val_'10(s0)
        ld      a1, 8(a0)
        sd      a1, ptr_'10(s0)
        ld      a1, 16(a0)
        sd      a1, flg_'10(s0)
$
STO ' = '.
        ld      a0, ptr_'10(s0)
        bltu    a0, s3, 1f
        far     call flub_bad_address
1:
        mul     a0, a0, s4
        add     a0, a0, s2
        ld      a1, val_'20(s0)
        sd      a1, 0(a0)
        ld      a1, ptr_'20(s0)
        sd      a1, 8(a0)
        ld      a1, flg_'20(s0)
        sd      a1, 16(a0)
$
VAL ' = ' + '.
        ld      a0, val_'20(s0)
        ld      a1, val_'30(s0)
        add     a0, a0, a1
        sd      a0, val_'10(s0)
$
VAL ' = ' - '.
        ld      a0, val_'20(s0)
        ld      a1, val_'30(s0)
        sub     a0, a0, a1
        sd      a0, val_'10(s0)
$
PTR ' = ' + '.
        ld      a0, ptr_'20(s0)
        ld      a1, ptr_'30(s0)
        add     a0, a0, a1
        sd      a0, ptr_'10(s0)
$
PTR ' = ' - '.
        ld      a0, ptr_'20(s0)
        ld      a1, ptr_'30(s0)
        sub     a0, a0, a1
        sd      a0, ptr_'10(s0)
$
PTR ' = ' * '.
        ld      a0, ptr_'20(s0)
        ld      a1, ptr_'30(s0)
        mul     a0, a0, a1
        sd      a0, ptr_'10(s0)
$
PTR ' = ' / '.
        ld      a0, ptr_'20(s0)
        ld      a1, ptr_'30(s0)
        bnez    a1, 1f
        far     call flub_bad_divisor
1:
        div     a0, a0, a1
        sd      a0, ptr_'10(s0)
$
STOP.
        far     call flub_stop
$
LOC ''.
.Lat_'10'20:
$
TO ''.
        far     jump .Lat_'10'20, t0
$
TO '' BY '.
        li      a0, -'00
        sd      a0, ptr_'30(s0)
        far     jump .Lat_'10'20, t0
1:
        .section .rodata
        .long   1b-.Lreturns
        .text
$
RETURN BY '.
        ld      a1, ptr_'10(s0)
        far     jump .Lreturn, t0
$
TO '' IF FLG ' = '.
        ld      a0, flg_'30(s0)
        ld      a1, flg_'40(s0)
        bne     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF FLG ' NE '.
        ld      a0, flg_'30(s0)
        ld      a1, flg_'40(s0)
        beq     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF VAL ' = '.
        ld      a0, val_'30(s0)
        ld      a1, val_'40(s0)
        bne     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF VAL ' NE '.
        ld      a0, val_'30(s0)
        ld      a1, val_'40(s0)
        beq     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF PTR ' = '.
        ld      a0, ptr_'30(s0)
        ld      a1, ptr_'40(s0)
        bne     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF PTR ' NE '.
        ld      a0, ptr_'30(s0)
        ld      a1, ptr_'40(s0)
        beq     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF PTR ' GE '.
        ld      a0, ptr_'30(s0)
        ld      a1, ptr_'40(s0)
        blt     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
TO '' IF PTR ' LT '.
        ld      a0, ptr_'30(s0)
        ld      a1, ptr_'40(s0)
        bge     a0, a1, 1f
        far     jump .Lat_'10'20, t0
1:
$
VAL ' = CHAR.
        far     call flub_get_char
        sd      a0, val_'10(s0)
$
CHAR = VAL '.
        ld      a0, val_'10(s0)
        far     call flub_put_char
        sd      a0, flg_'10(s0)
$
READ NEXT '.
        ld      a0, val_'10(s0)
        far     call flub_read
        sd      a0, flg_'10(s0)
$
WRITE NEXT '.
        ld      a0, val_'10(s0)
        far     call flub_write
        sd      a0, flg_'10(s0)
$
REWIND '.
        ld      a0, val_'10(s0)
        far     call flub_rewind
        sd      a0, flg_'10(s0)
$
MESSAGE '''' TO '.
        ld      a0, val_'50(s0)
        li      a1, '11+'21*0x100+'31*0x10000+'41*0x1000000
        sext.w  a1, a1
        far     call flub_message
        sd      a0, flg_'50(s0)
$
END PROGRAM.
        far     call flub_stop
        .section .rodata
.Lreturns_end:
        .section .note.GNU-stack, "", @progbits
$$
        .set    fars, 0
        .macro  far instruction:vararg
        .set    fars, fars+1
        .if     fars == 4000
        .option norelax
        .endif
        \instruction
        .endm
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
        li      a0, -100
        sub     a0, a0, a1
        lla     a1, .Lreturns
        ld      a2, -8(a1)
        bgeu    a0, a2, 1f
        slli    a0, a0, 2
        add     a0, a0, a1
        lw      a0, 0(a0)
        add     a0, a0, a1
        jr      a0
1:
        call    flub_bad_return
        .globl  flub_program
flub_program:
        lla     s0, .Lfields
        mv      s2, a0
        mv      s3, a1
        li      s4, 24
        addi    a1, a1, -1
        sd      a1, ptr_9(s0)
