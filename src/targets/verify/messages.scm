.'$'0   In place of channels.scm, for the probes that only write messages and stop.
-- Why.
   Those routines need nearly every macro of the host, so a fault in them would name none.
$
MESSAGE '''' TO 0.
$
MESSAGE '''' TO '.
VAL a = CODE *.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
VAL a = CODE  .
OUTPUT VAL a TO '50.
VAL a = CODE '10.
OUTPUT VAL a TO '50.
VAL a = CODE '20.
OUTPUT VAL a TO '50.
VAL a = CODE '30.
OUTPUT VAL a TO '50.
VAL a = CODE '40.
OUTPUT VAL a TO '50.
VAL a = CODE  .
OUTPUT VAL a TO '50.
VAL a = CODE E.
OUTPUT VAL a TO '50.
VAL a = CODE R.
OUTPUT VAL a TO '50.
OUTPUT VAL a TO '50.
VAL a = CODE O.
OUTPUT VAL a TO '50.
VAL a = CODE R.
OUTPUT VAL a TO '50.
OUTPUT VAL n TO '50.
$
STOP.
EXIT VAL 0.
$
END PROGRAM.
EXIT VAL 0.
LOC *A.
LOC *D.
LOC *J.
EXIT VAL 1.
END PROGRAM.
$$
VAL n = PTR 5.
