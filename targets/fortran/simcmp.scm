.'$'0   FLUB in FORTRAN, in fixed form. host.f precedes the program.
-- Names.
   The code of a register is its index in the arrays VAL, PTR and FLG. A statement number has
   only five digits, too few for every label, so the whole program is one SELECT CASE. A label
   is the case made of its two codes. A return address is minus the number of its TO BY, and
   those count from 100. The text after the definitions starts every program.
$
FLG ' = '.
      FLG('11) = FLG('21)
$
VAL ' = PTR '.
      VAL('11) = PTR('21)
$
PTR ' = VAL '.
      PTR('11) = VAL('21)
$
GET ' = '.
      AT = PTR('21)
      IF (AT .LT. 0 .OR. AT .GE. WORDS) GO TO 2
      VAL('11) = MEMORY(1, AT)
      PTR('11) = MEMORY(2, AT)
      FLG('11) = MEMORY(3, AT)
$
STO ' = '.
      AT = PTR('11)
      IF (AT .LT. 0 .OR. AT .GE. WORDS) GO TO 2
      MEMORY(1, AT) = VAL('21)
      MEMORY(2, AT) = PTR('21)
      MEMORY(3, AT) = FLG('21)
$
VAL ' = ' + '.
      VAL('11) = VAL('21) + VAL('31)
$
VAL ' = ' - '.
      VAL('11) = VAL('21) - VAL('31)
$
PTR ' = ' + '.
      PTR('11) = PTR('21) + PTR('31)
$
PTR ' = ' - '.
      PTR('11) = PTR('21) - PTR('31)
$
PTR ' = ' * '.
      PTR('11) = PTR('21) * PTR('31)
$
PTR ' = ' / '.
      IF (PTR('31) .EQ. 0) GO TO 3
      PTR('11) = DIVIDE(PTR('21), PTR('31))
$
LOC ''.
      NEXT = '11*256 + '21
      GO TO 1
      CASE ('11*256 + '21)
$
TO ''.
      NEXT = '11*256 + '21
      GO TO 1
$
TO '' BY '.
      PTR('31) = -'00
      NEXT = '11*256 + '21
      GO TO 1
      CASE (-'00)
$
RETURN BY '.
      NEXT = MIN(PTR('11), -1)
      GO TO 1
$
TO '' IF FLG ' = '.
      NEXT = '11*256 + '21
      IF (FLG('31) .EQ. FLG('41)) GO TO 1
$
TO '' IF FLG ' NE '.
      NEXT = '11*256 + '21
      IF (FLG('31) .NE. FLG('41)) GO TO 1
$
TO '' IF VAL ' = '.
      NEXT = '11*256 + '21
      IF (VAL('31) .EQ. VAL('41)) GO TO 1
$
TO '' IF VAL ' NE '.
      NEXT = '11*256 + '21
      IF (VAL('31) .NE. VAL('41)) GO TO 1
$
TO '' IF PTR ' = '.
      NEXT = '11*256 + '21
      IF (PTR('31) .EQ. PTR('41)) GO TO 1
$
TO '' IF PTR ' NE '.
      NEXT = '11*256 + '21
      IF (PTR('31) .NE. PTR('41)) GO TO 1
$
TO '' IF PTR ' GE '.
      NEXT = '11*256 + '21
      IF (PTR('31) .GE. PTR('41)) GO TO 1
$
TO '' IF PTR ' LT '.
      NEXT = '11*256 + '21
      IF (PTR('31) .LT. PTR('41)) GO TO 1
$
VAL ' = CODE '.
      VAL('11) = '21
$
VAL ' = INPUT.
      VAL('11) = INPUT()
$
OUTPUT VAL ' TO '.
      CALL OUTPUT((VAL('11)), (VAL('21)))
$
EXIT VAL '.
      CALL FINISH((VAL('11)))
$
VAL ' = BYTE '.
      VAL('11) = ICHAR(STORE(PTR('21)))
$
BYTE ' = VAL '.
      STORE(PTR('11)) = CHAR(VAL('21))
$
PTR ' = BYTES.
      PTR('11) = BYTES
$
END PROGRAM.
      END SELECT
      END
$$
      SUBROUTINE FLUB(MEMORY, WORDS, STORE, BYTES)
      IMPLICIT INTEGER (A-Z)
      INTEGER MEMORY(3, 0:*), VAL(48:122), PTR(48:122), FLG(48:122)
      CHARACTER STORE(0:*)
      DATA VAL /0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 65*0/
      DATA PTR /0, 1, 2, 3, 0, 10, 0, 1, 67*0/
      DATA FLG /0, 1, 2, 3, 71*0/
      PTR(57) = WORDS - 1
      NEXT = 0
      GO TO 1
C     A BAD ADDRESS, DIVISOR OR RETURN GOES TO THE LABEL *A, *D OR *J.
    2 NEXT = 42*256 + 65
      GO TO 1
    3 NEXT = 42*256 + 68
    1 SELECT CASE (NEXT)
      CASE DEFAULT
      NEXT = 42*256 + 74
      GO TO 1
      CASE (0)
