.'$'0   FLUB in C99, plainly: a register is a structure. The I/O package precedes the program.
-- Return addresses.
   Each is minus the number of its TO BY, and those count from 100. The whole program is the
   body of one switch, in which a return address is a case. Unsigned arithmetic wraps.
   The text after the definitions starts every program.
$
FLG ' = '.
    R'10.flg = R'20.flg;
$
VAL ' = PTR '.
    R'10.val = R'20.ptr;
$
PTR ' = VAL '.
    R'10.ptr = R'20.val;
$
GET ' = '.
    if ((uint64_t)R'20.ptr >= (uint64_t)words) flub_bad_address();
    R'10 = memory[R'20.ptr];
$
STO ' = '.
    if ((uint64_t)R'10.ptr >= (uint64_t)words) flub_bad_address();
    memory[R'10.ptr] = R'20;
$
VAL ' = ' + '.
    R'10.val = (int64_t)((uint64_t)R'20.val + (uint64_t)R'30.val);
$
VAL ' = ' - '.
    R'10.val = (int64_t)((uint64_t)R'20.val - (uint64_t)R'30.val);
$
PTR ' = ' + '.
    R'10.ptr = (int64_t)((uint64_t)R'20.ptr + (uint64_t)R'30.ptr);
$
PTR ' = ' - '.
    R'10.ptr = (int64_t)((uint64_t)R'20.ptr - (uint64_t)R'30.ptr);
$
PTR ' = ' * '.
    R'10.ptr = (int64_t)((uint64_t)R'20.ptr * (uint64_t)R'30.ptr);
$
PTR ' = ' / '.
    if (R'30.ptr == 0) flub_bad_divisor();
    R'10.ptr = R'30.ptr == -1 ? (int64_t)-(uint64_t)R'20.ptr : R'20.ptr / R'30.ptr;
$
STOP.
    flub_stop();
$
LOC ''.
at_'10'20:;
$
TO ''.
    goto at_'10'20;
$
TO '' BY '.
    R'30.ptr = -'00;
    goto at_'10'20;
case -'00:;
$
RETURN BY '.
    next = R'10.ptr;
    continue;
$
TO '' IF FLG ' = '.
    if (R'30.flg == R'40.flg) goto at_'10'20;
$
TO '' IF FLG ' NE '.
    if (R'30.flg != R'40.flg) goto at_'10'20;
$
TO '' IF VAL ' = '.
    if (R'30.val == R'40.val) goto at_'10'20;
$
TO '' IF VAL ' NE '.
    if (R'30.val != R'40.val) goto at_'10'20;
$
TO '' IF PTR ' = '.
    if (R'30.ptr == R'40.ptr) goto at_'10'20;
$
TO '' IF PTR ' NE '.
    if (R'30.ptr != R'40.ptr) goto at_'10'20;
$
TO '' IF PTR ' GE '.
    if (R'30.ptr >= R'40.ptr) goto at_'10'20;
$
TO '' IF PTR ' LT '.
    if (R'30.ptr < R'40.ptr) goto at_'10'20;
$
VAL ' = CHAR.
    R'10.val = flub_get_char();
$
CHAR = VAL '.
    R'10.flg = flub_put_char(R'10.val);
$
READ NEXT '.
    R'10.flg = flub_read(R'10.val);
$
WRITE NEXT '.
    R'10.flg = flub_write(R'10.val);
$
REWIND '.
    R'10.flg = flub_rewind(R'10.val);
$
MESSAGE '''' TO '.
    R'50.flg = flub_message(R'50.val, '11ul | '21ul << 8 | '31ul << 16 | '41ul << 24);
$
END PROGRAM.
    flub_stop();
}}
$$

struct flub_word R0, R1 = {1, 1, 1}, R2 = {2, 2, 2}, R3 = {3, 3, 3}, R4 = {4, 0, 0};
struct flub_word R5 = {5, 10, 0}, R6 = {6, 0, 0}, R7 = {7, 1, 0}, R8 = {8, 0, 0}, R9 = {9, 0, 0};
struct flub_word RA, RB, RC, RD, RE, RF, RG, RH, RI, RJ, RK, RL, RM;
struct flub_word RN, RO, RP, RQ, RR, RS, RT, RU, RV, RW, RX, RY, RZ;

void flub_program(struct flub_word *memory, int64_t words) {
    int64_t next = 0;
    R9.ptr = words - 1;
    goto start;
    for (;;) switch (next) {
default:
    flub_bad_return();
start:
