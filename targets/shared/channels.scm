.'$'0   The line buffer and the channels, in FLUB, for a host that has only bytes in and out.
-- How it is used.
   SIMCMP reads this text and then a FLUB program. The macros turn each statement of input or
   output into a call, and the text after them, which comes out first, has the routines. The
   result goes through the plain macros of the host. It uses the registers a to z, labels that
   start with a sign, and seven more statements, all of which docs/porting.md describes.
$
-- The store.
   The host gives a row of bytes. From the first byte up it holds the lines of channels 2 and
   5 to 9 in the order of writing, each as its channel, its text and a line feed. The line
   buffer runs from the last byte down.
$
-- Registers.
      PTR                                 VAL                                 FLG
   a  return from a statement             its argument, or the character got  its status
   b  return from a leaf routine          a byte
   c  scratch                             c, d, e and f: four letters
   d  scratch
   e  just beyond the line
   f  the first byte of the line
   g  the position for getting            the parts of the input still to end
   h  just beyond the channel lines       the channel in use
   i  1                                   1                                   1
   j  the position of the channel in use  scratch
   k  256                                 scratch
   l  return from other routines
   m  scratch                             -1
   n                                      a line feed                         2
   o  0                                   0                                   0
   p  the position for putting            the exit status
   q                                      1 once a part of the input has begun
   r                                      a carriage return
   s                                      3
   t                                      4
   u to z  the positions of channels      2 and 5 to 9
$
VAL ' = CHAR.
TO *G BY a.
VAL '10 = a + o.
$
CHAR = VAL '.
VAL a = '10 + o.
TO *P BY a.
FLG '10 = a.
$
READ NEXT '.
VAL a = '10 + o.
TO *R BY a.
FLG '10 = a.
$
WRITE NEXT '.
VAL a = '10 + o.
TO *W BY a.
FLG '10 = a.
$
REWIND '.
VAL a = '10 + o.
TO *B BY a.
FLG '10 = a.
$
MESSAGE FAIL TO '.
VAL a = '10 + o.
TO *F BY a.
FLG '10 = a.
$
MESSAGE '''' TO '.
VAL c = CODE '10.
VAL d = CODE '20.
VAL e = CODE '30.
VAL f = CODE '40.
VAL a = '50 + o.
TO *M BY a.
FLG '50 = a.
$
STOP.
EXIT VAL p.
$
END PROGRAM.
EXIT VAL p.
END PROGRAM.
$
EMIT '.                     the rest are for the routines below
VAL b = CODE '10.
TO +E BY b.
$
EMIT ''''.
VAL c = CODE '10.
VAL d = CODE '20.
VAL e = CODE '30.
VAL f = CODE '40.
TO +4 BY l.
$
LOAD '.
PTR j = '10 + o.
TO +1 IF VAL h = '10.
$
SAVE ' PAST ''.
TO '20'30 IF VAL h NE '10.
PTR '10 = j + o.
LOC '20'30.
$
ADJUST ' PAST ''.
TO '20'30 IF PTR '10 LT j.
PTR '10 = '10 - m.
LOC '20'30.
$$
FLG i = 1.             START: the constants, since the program may change the digit registers
FLG n = 2.
PTR i = VAL 1.
VAL i = PTR 1.
VAL m = o - i.
VAL n = PTR 5.
VAL r = n + 3.
VAL s = PTR 3.
VAL t = s + i.
VAL u = PTR 2.
VAL v = t + i.
VAL w = v + i.
VAL x = w + i.
VAL y = x + i.
VAL z = y + i.
PTR k = VAL 4.
PTR k = k * k.
PTR k = k * k.
VAL g = PTR 2.
PTR f = BYTES.
PTR f = f - i.
PTR e = f + o.
PTR g = f + o.
PTR p = f + o.
TO *0.
LOC *G.                VAL a = CHAR
VAL a = m + o.
TO *1 IF PTR e GE g.
VAL a = BYTE g.
PTR g = g - i.
LOC *1.
RETURN BY a.
LOC *P.                CHAR = VAL a
PTR c = VAL a.
TO *2 IF PTR c LT o.
TO *C IF PTR c GE k.
TO *O IF PTR p LT h.
BYTE p = VAL a.
PTR p = p - i.
FLG a = o.
TO *1 IF PTR p GE e.
PTR e = p + o.
RETURN BY a.
LOC *2.
PTR e = p + o.
PTR p = f + o.
FLG a = i.
RETURN BY a.
LOC *R.                READ NEXT a
FLG a = i.
VAL h = a + o.
TO *1 IF VAL h = o.
TO -1 IF VAL h = i.
TO +L BY b.
LOC -2.                find the next line of this channel
TO *1 IF PTR j = h.
VAL k = BYTE j.
PTR j = j + i.
TO -3 IF VAL k = h.
TO +N BY b.
TO -2.
LOC -3.
TO +G BY b.
TO -5.
LOC -0.
VAL g = g - i.
VAL q = o + o.
LOC -1.                the input has two parts: any text inside the program, and the stream
TO *1 IF VAL g = o.
VAL b = INPUT.
TO -0 IF VAL b = m.
VAL k = r + r.         Ctrl-Z at the start of a line ends it
TO -0 IF VAL b = k.
LOC -5.                the line starts with VAL b
PTR e = f + o.
VAL j = o + o.         VAL j: the byte before
LOC -6.
TO -7 IF VAL b = n.
TO *O IF PTR e LT h.
BYTE e = VAL b.
PTR e = e - i.
VAL j = b + o.
TO +G BY b.
TO -6 IF VAL b NE m.
VAL g = g - i.
VAL j = o + o.
LOC -7.
TO -8 IF VAL j NE r.
PTR e = e + i.
LOC -8.
TO +S BY b.
TO -A IF VAL h NE i.
TO -A IF VAL q = i.
VAL q = i + o.         the first line may start with a byte-order mark
PTR c = f - i.
TO -A IF PTR e GE c.
VAL j = BYTE f.
VAL k = BYTE c.
VAL k = j + k.         FF and FE, in either order
PTR d = k + k.
VAL d = PTR d.
VAL d = d - s.
TO *U IF VAL k = d.
PTR c = c - i.
TO -A IF PTR e GE c.
VAL d = CODE w.        EF is the code of w and that of x together
VAL d = d + d.
VAL d = d + i.
TO -A IF VAL j NE d.
VAL k = k - j.         BB is twice the code of ] and one, and BF four more
VAL d = CODE ].
VAL d = d + d.
VAL d = d + i.
TO -A IF VAL k NE d.
VAL d = d + t.
VAL k = BYTE c.
TO -A IF VAL k NE d.
PTR f = c - i.
PTR p = p - i.
PTR p = p - i.
PTR p = p - i.
TO -A IF PTR e NE f.
TO *1 IF VAL b = m.
LOC -A.
PTR g = f + o.
FLG a = o.
TO *1 IF PTR p GE e.
PTR p = e + o.
RETURN BY a.
LOC *W.                WRITE NEXT a
PTR p = f + o.
TO +O BY l.
PTR d = f + o.
LOC *3.
TO *4 IF PTR d = e.
VAL b = BYTE d.
PTR d = d - i.
TO +E BY b.
TO *3.
LOC *F.                MESSAGE FAIL TO a, which on channel -1 makes the run a failure
VAL c = CODE F.
VAL d = CODE A.
VAL e = CODE I.
VAL f = CODE L.
TO *M IF VAL a NE m.
VAL p = i + o.
LOC *M.                MESSAGE cdef TO a
TO +O BY l.
VAL k = z + o.
LOC *5.
EMIT *.
VAL k = k - i.
TO *5 IF VAL k NE o.
EMIT  .
TO +4 BY l.
EMIT  ERR.
EMIT O.
EMIT R.
LOC *4.                end the line that is being written
VAL b = n + o.
TO +E BY b.
TO *1 IF VAL h = s.
TO *1 IF VAL h = t.
PTR h = h - i.         the line feed has started a line that is not wanted
PTR j = h + o.
TO +S BY b.
RETURN BY a.
LOC *B.                REWIND a
TO +C BY b.
TO *1 IF VAL h = s.
TO *1 IF VAL h = t.
TO +L BY b.
PTR j = o + o.
TO +S BY b.
RETURN BY a.
LOC +C.                Makes VAL a the channel in use; for channel 0, ends the statement
FLG a = o.
VAL h = a + o.
TO *1 IF VAL h = o.
RETURN BY b.
LOC +L.                Loads the position of the channel, or ends the statement as illegal
LOAD u.
LOAD v.
LOAD w.
LOAD x.
LOAD y.
LOAD z.
FLG a = n.
RETURN BY a.
LOC +S.                Saves the position of the channel
SAVE u PAST /u.
SAVE v PAST /v.
SAVE w PAST /w.
SAVE x PAST /x.
SAVE y PAST /y.
SAVE z PAST /z.
LOC +1.
RETURN BY b.
LOC +G.                Gives in VAL b the next byte of the channel
TO +2 IF VAL h NE i.
VAL b = INPUT.
RETURN BY b.
LOC +2.
VAL b = BYTE j.
PTR j = j + i.
RETURN BY b.
LOC +N.                Moves the position past the end of its line
VAL b = BYTE j.
PTR j = j + i.
TO +N IF VAL b NE n.
RETURN BY b.
LOC +O.                Starts a line on channel VAL a, after dropping its lines from the position on
TO +C BY b.
TO +3 IF VAL h = s.
TO +3 IF VAL h = t.
TO +L BY b.
PTR d = j + o.         PTR d: where the next line that is kept goes
LOC +5.
TO +7 IF PTR j = h.
PTR c = j + o.
VAL k = BYTE j.
TO +N BY b.
TO +6 IF VAL k NE h.
PTR m = j - c.         the positions of the other channels follow their lines down
PTR c = j + o.
PTR j = d + m.
ADJUST u PAST =u.
ADJUST v PAST =v.
ADJUST w PAST =w.
ADJUST x PAST =x.
ADJUST y PAST =y.
ADJUST z PAST =z.
PTR j = c + o.
TO +5.
LOC +6.
VAL b = BYTE c.
BYTE d = VAL b.
PTR c = c + i.
PTR d = d + i.
TO +6 IF PTR c NE j.
TO +5.
LOC +7.
PTR h = d + o.
VAL b = h + o.
TO +E BY b.
LOC +3.
RETURN BY l.
LOC +4.                Writes the four letters
VAL b = c + o.
TO +E BY b.
VAL b = d + o.
TO +E BY b.
VAL b = e + o.
TO +E BY b.
VAL b = f + o.
TO +E BY b.
RETURN BY l.
LOC +E.                Writes the byte VAL b
TO +8 IF VAL h = s.
TO +8 IF VAL h = t.
LOC +9.
TO *O IF PTR e LT h.
BYTE h = VAL b.
PTR h = h + i.
TO +1 IF VAL b NE n.
VAL b = h + o.         a line feed starts another line
TO +9.
LOC +8.
OUTPUT VAL b TO h.
RETURN BY b.
LOC +X.                Starts an error message
VAL h = t + o.
EMIT erro.
EMIT r.
EMIT :.
EMIT  .
RETURN BY a.
LOC *A.                ERRORS. The macros of the host jump to *A, *D and *J
TO +X BY a.
EMIT STO .
EMIT or G.
EMIT ET i.
EMIT s ou.
EMIT tsid.
EMIT e th.
EMIT e me.
TO *6.
LOC *O.
TO +X BY a.
EMIT I/O .
EMIT is o.
EMIT ut o.
EMIT f me.
LOC *6.
EMIT mory.
TO *7.
LOC *D.
TO +X BY a.
EMIT divi.
EMIT sion.
EMIT  by .
EMIT zero.
TO *7.
LOC *J.
TO +X BY a.
EMIT not .
EMIT a re.
EMIT turn.
EMIT  add.
EMIT ress.
TO *7.
LOC *U.
TO +X BY a.
EMIT cann.
EMIT ot d.
EMIT ecod.
EMIT e UT.
EMIT F-16.
TO *7.
LOC *C.
TO +X BY a.
EMIT a ch.
EMIT arac.
EMIT ter .
EMIT over.
EMIT  255.
LOC *7.
OUTPUT VAL n TO t.
EXIT VAL i.
LOC *0.                THE PROGRAM
