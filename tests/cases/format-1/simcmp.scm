.'$'0   FLUB on x86-64, plainly: every field is in memory.
-- Registers.
   rbx is the address of the memory, whose words are VAL, PTR and FLG of 8 bytes each.
   rbp is the number of words. A return address is minus the number of its TO BY, and those
   count from 100. The text after the definitions is copied to the start of every program.
$
FLG ' = '.
        mov     rax, [rip+flg_'20]
        mov     [rip+flg_'10], rax
$
VAL ' = PTR '.
        mov     rax, [rip+ptr_'20]
        mov     [rip+val_'10], rax
$
PTR ' = VAL '.
        mov     rax, [rip+val_'20]
        mov     [rip+ptr_'10], rax
$
GET ' = '.
        mov     rax, [rip+ptr_'20]
        cmp     rax, rbp
        jae     .Lbad_address
        lea     rax, [rax+rax*2]
        mov     rcx, [rbx+rax*8]
        mov     [rip+val_'10], rcx
        mov     rcx, [rbx+rax*8+8]
        mov     [rip+ptr_'10], rcx
        mov     rcx, [rbx+rax*8+16]
        mov     [rip+flg_'10], rcx
$
STO ' = '.
        mov     rax, [rip+ptr_'10]
        cmp     rax, rbp
        jae     .Lbad_address
        lea     rax, [rax+rax*2]
        mov     rcx, [rip+val_'20]
        mov     [rbx+rax*8], rcx
        mov     rcx, [rip+ptr_'20]
        mov     [rbx+rax*8+8], rcx
        mov     rcx, [rip+flg_'20]
        mov     [rbx+rax*8+16], rcx
$
VAL ' = ' + '.
        mov     rax, [rip+val_'20]
        add     rax, [rip+val_'30]
        mov     [rip+val_'10], rax
$
VAL ' = ' - '.
        mov     rax, [rip+val_'20]
        sub     rax, [rip+val_'30]
        mov     [rip+val_'10], rax
$
PTR ' = ' + '.
        mov     rax, [rip+ptr_'20]
        add     rax, [rip+ptr_'30]
        mov     [rip+ptr_'10], rax
$
PTR ' = ' - '.
        mov     rax, [rip+ptr_'20]
        sub     rax, [rip+ptr_'30]
        mov     [rip+ptr_'10], rax
$
PTR ' = ' * '.
        mov     rax, [rip+ptr_'20]
        imul    rax, [rip+ptr_'30]
        mov     [rip+ptr_'10], rax
$
PTR ' = ' / '.
        mov     rax, [rip+ptr_'20]
        mov     rcx, [rip+ptr_'30]
        call    .Ldivide
        mov     [rip+ptr_'10], rax
$
STOP.
        call    flub_stop
$
LOC ''.
.Lat_'10'20:
$
TO ''.
        jmp     .Lat_'10'20
$
TO '' BY '.
        mov     qword ptr [rip+ptr_'30], -'00
        jmp     .Lat_'10'20
1:
        .section .rodata
        .long   1b-.Lreturns
        .text
$
RETURN BY '.
        mov     rcx, [rip+ptr_'10]
        jmp     .Lreturn
$
TO '' IF FLG ' = '.
        mov     rax, [rip+flg_'30]
        cmp     rax, [rip+flg_'40]
        je      .Lat_'10'20
$
TO '' IF FLG ' NE '.
        mov     rax, [rip+flg_'30]
        cmp     rax, [rip+flg_'40]
        jne     .Lat_'10'20
$
TO '' IF VAL ' = '.
        mov     rax, [rip+val_'30]
        cmp     rax, [rip+val_'40]
        je      .Lat_'10'20
$
TO '' IF VAL ' NE '.
        mov     rax, [rip+val_'30]
        cmp     rax, [rip+val_'40]
        jne     .Lat_'10'20
$
TO '' IF PTR ' = '.
        mov     rax, [rip+ptr_'30]
        cmp     rax, [rip+ptr_'40]
        je      .Lat_'10'20
$
TO '' IF PTR ' NE '.
        mov     rax, [rip+ptr_'30]
        cmp     rax, [rip+ptr_'40]
        jne     .Lat_'10'20
$
TO '' IF PTR ' GE '.
        mov     rax, [rip+ptr_'30]
        cmp     rax, [rip+ptr_'40]
        jge     .Lat_'10'20
$
TO '' IF PTR ' LT '.
        mov     rax, [rip+ptr_'30]
        cmp     rax, [rip+ptr_'40]
        jl      .Lat_'10'20
$
VAL ' = CHAR.
        call    flub_get_char
        mov     [rip+val_'10], rax
$
CHAR = VAL '.
        mov     rdi, [rip+val_'10]
        call    flub_put_char
        mov     [rip+flg_'10], rax
$
READ NEXT '.
        mov     rdi, [rip+val_'10]
        call    flub_read
        mov     [rip+flg_'10], rax
$
WRITE NEXT '.
        mov     rdi, [rip+val_'10]
        call    flub_write
        mov     [rip+flg_'10], rax
$
REWIND '.
        mov     rdi, [rip+val_'10]
        call    flub_rewind
        mov     [rip+flg_'10], rax
$
MESSAGE '''' TO '.
        mov     rdi, [rip+val_'50]
        mov     esi, '11+'21*0x100+'31*0x10000+'41*0x1000000
        call    flub_message
        mov     [rip+flg_'50], rax
$
END PROGRAM.
        call    flub_stop
        .section .rodata
.Lreturns_end:
        .section .note.GNU-stack, "", @progbits
$$
        .intel_syntax noprefix
        .data
        .balign 8
 .Lfields:
        .quad   0,0,0, 1,1,1, 2,2,2, 3,3,3, 4,0,0, 5,10,0, 6,0,0, 7,1,0, 8,0,0, 9,0,0
        .zero   26*24
        .set    next, .Lfields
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
 .Ldivide:
        test    rcx, rcx
        jz      2f
        cmp     rcx, -1
        je      1f
        cqo
        idiv    rcx
        ret
1:
        neg     rax
        ret
2:
        pop     rax
        call    flub_bad_divisor
 .Lreturn:
        mov     rax, -100
        sub     rax, rcx
        cmp     rax, [rip+.Lreturn_count]
        jae     1f
        lea     rcx, [rip+.Lreturns]
        movsxd  rax, dword ptr [rcx+rax*4]
        add     rax, rcx
        jmp     rax
1:
        call    flub_bad_return
 .Lbad_address:
        call    flub_bad_address
        .globl  flub_program
flub_program:
        push    rax
        mov     rbx, rdi
        mov     rbp, rsi
        dec     rsi
        mov     [rip+ptr_9], rsi
