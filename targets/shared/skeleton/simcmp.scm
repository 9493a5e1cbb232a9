.'$'0   FLUB on a new machine, plainly. docs/porting.md describes each step.
-- How to write a macro.
   A definition is a template, the lines that it becomes, and a line with a dollar sign.
   Write those lines below each template. In them, an apostrophe and two digits stand for:
       10, 20 ...   the character that matched the first, second ... apostrophe
       11, 21 ...   the code of that character, in decimal
       00           a number that is new in each statement that asks for one
   A definition like this one is never called, and serves as a comment.
$
FLG ' = '.                  FLG of the first register := FLG of the second
$
VAL ' = PTR '.              copy every bit
$
PTR ' = VAL '.              likewise
$
GET ' = '.                  the first register := the word at PTR of the second, or flub_bad_address
$
STO ' = '.                  the word at PTR of the first register := the second, or flub_bad_address
$
VAL ' = ' + '.              wraps
$
VAL ' = ' - '.              wraps
$
PTR ' = ' + '.              wraps
$
PTR ' = ' - '.              wraps
$
PTR ' = ' * '.              wraps
$
PTR ' = ' / '.              truncates; flub_bad_divisor for 0; the least number over -1 is itself
$
STOP.                       call flub_stop
$
LOC ''.                     define a label; ab and AB are different
$
TO ''.                      jump, however far
$
TO '' BY '.                 PTR := a value that stands for the next statement; jump
$
RETURN BY '.                jump to the statement that PTR stands for, or flub_bad_return
$
TO '' IF FLG ' = '.         jump if equal
$
TO '' IF FLG ' NE '.        jump if not equal
$
TO '' IF VAL ' = '.         jump if equal
$
TO '' IF VAL ' NE '.        jump if not equal
$
TO '' IF PTR ' = '.         jump if equal
$
TO '' IF PTR ' NE '.        jump if not equal
$
TO '' IF PTR ' GE '.        jump if not less, signed
$
TO '' IF PTR ' LT '.        jump if less, signed
$
VAL ' = CHAR.               VAL := flub_get_char()
$
CHAR = VAL '.               FLG := flub_put_char(VAL)
$
READ NEXT '.                FLG := flub_read(VAL)
$
WRITE NEXT '.               FLG := flub_write(VAL)
$
REWIND '.                   FLG := flub_rewind(VAL)
$
MESSAGE '''' TO '.          FLG := flub_message(VAL, the four codes, the first in the lowest byte)
$
END PROGRAM.                call flub_stop, and end the text
$$
# The lines from here on start every program; indent any that begins with a period.
# Reserve the 36 registers, each of VAL, PTR and FLG, and define
#     void flub_program(struct flub_word *memory, int64_t words)
# which first gives the registers 0 to 9 their starting values:
#     VAL  0 1 2 3 4  5 6 7    8     9
#     PTR  0 1 2 3 0 10 0 step first last
#     FLG  0 1 2 3 0  0 0 0    0     0
