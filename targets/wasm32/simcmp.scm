.'%'0   FLUB in WebAssembly, plainly: every field is a global. The I/O package precedes the program.
-- Jumps.
   WebAssembly has no goto, so each label and each place of return starts a function, and a
   jump is a tail call. A return address is minus the number of its TO BY. Those count from
   100 and index a table. The text after the definitions starts every program.
%
FLG ' = '.
  (global.set $flg_'10 (global.get $flg_'20))
%
VAL ' = PTR '.
  (global.set $val_'10 (global.get $ptr_'20))
%
PTR ' = VAL '.
  (global.set $ptr_'10 (global.get $val_'20))
%
GET ' = '.
  (global.set $word (call $word (global.get $ptr_'20)))
  (global.set $val_'10 (i64.load offset=0 (global.get $word)))
  (global.set $ptr_'10 (i64.load offset=8 (global.get $word)))
  (global.set $flg_'10 (i64.load offset=16 (global.get $word)))
%
STO ' = '.
  (global.set $word (call $word (global.get $ptr_'10)))
  (i64.store offset=0 (global.get $word) (global.get $val_'20))
  (i64.store offset=8 (global.get $word) (global.get $ptr_'20))
  (i64.store offset=16 (global.get $word) (global.get $flg_'20))
%
VAL ' = ' + '.
  (global.set $val_'10 (i64.add (global.get $val_'20) (global.get $val_'30)))
%
VAL ' = ' - '.
  (global.set $val_'10 (i64.sub (global.get $val_'20) (global.get $val_'30)))
%
PTR ' = ' + '.
  (global.set $ptr_'10 (i64.add (global.get $ptr_'20) (global.get $ptr_'30)))
%
PTR ' = ' - '.
  (global.set $ptr_'10 (i64.sub (global.get $ptr_'20) (global.get $ptr_'30)))
%
PTR ' = ' * '.
  (global.set $ptr_'10 (i64.mul (global.get $ptr_'20) (global.get $ptr_'30)))
%
PTR ' = ' / '.
  (global.set $ptr_'10 (call $divide (global.get $ptr_'20) (global.get $ptr_'30)))
%
STOP.
  (call $stop)
%
LOC ''.
  (return_call $at_'10'20))
(func $at_'10'20
%
TO ''.
  (return_call $at_'10'20)
%
TO '' BY '.
  (global.set $ptr_'30 (i64.const -'00))
  (return_call $at_'10'20))
(elem (i32.const '00) $return'00)
(func $return'00
%
RETURN BY '.
  (return_call $return (global.get $ptr_'10))
%
TO '' IF FLG ' = '.
  (if (i64.eq (global.get $flg_'30) (global.get $flg_'40)) (then (return_call $at_'10'20)))
%
TO '' IF FLG ' NE '.
  (if (i64.ne (global.get $flg_'30) (global.get $flg_'40)) (then (return_call $at_'10'20)))
%
TO '' IF VAL ' = '.
  (if (i64.eq (global.get $val_'30) (global.get $val_'40)) (then (return_call $at_'10'20)))
%
TO '' IF VAL ' NE '.
  (if (i64.ne (global.get $val_'30) (global.get $val_'40)) (then (return_call $at_'10'20)))
%
TO '' IF PTR ' = '.
  (if (i64.eq (global.get $ptr_'30) (global.get $ptr_'40)) (then (return_call $at_'10'20)))
%
TO '' IF PTR ' NE '.
  (if (i64.ne (global.get $ptr_'30) (global.get $ptr_'40)) (then (return_call $at_'10'20)))
%
TO '' IF PTR ' GE '.
  (if (i64.ge_s (global.get $ptr_'30) (global.get $ptr_'40)) (then (return_call $at_'10'20)))
%
TO '' IF PTR ' LT '.
  (if (i64.lt_s (global.get $ptr_'30) (global.get $ptr_'40)) (then (return_call $at_'10'20)))
%
VAL ' = CHAR.
  (global.set $val_'10 (call $get_char))
%
CHAR = VAL '.
  (global.set $flg_'10 (call $put_char (global.get $val_'10)))
%
READ NEXT '.
  (global.set $flg_'10 (call $read (global.get $val_'10)))
%
WRITE NEXT '.
  (global.set $flg_'10 (call $write (global.get $val_'10)))
%
REWIND '.
  (global.set $flg_'10 (call $rewind (global.get $val_'10)))
%
MESSAGE '''' TO '.
  (global.set $flg_'50 (call $message (global.get $val_'50)
    (call $pack (i32.const '11) (i32.const '21) (i32.const '31) (i32.const '41))))
%
END PROGRAM.
  (call $stop))
(table '00 funcref)
(global $returns_end i64 (i64.const '00))
%%

(global $val_0 (mut i64) (i64.const 0)) (global $ptr_0 (mut i64) (i64.const 0)) (global $flg_0 (mut i64) (i64.const 0))
(global $val_1 (mut i64) (i64.const 1)) (global $ptr_1 (mut i64) (i64.const 1)) (global $flg_1 (mut i64) (i64.const 1))
(global $val_2 (mut i64) (i64.const 2)) (global $ptr_2 (mut i64) (i64.const 2)) (global $flg_2 (mut i64) (i64.const 2))
(global $val_3 (mut i64) (i64.const 3)) (global $ptr_3 (mut i64) (i64.const 3)) (global $flg_3 (mut i64) (i64.const 3))
(global $val_4 (mut i64) (i64.const 4)) (global $ptr_4 (mut i64) (i64.const 0)) (global $flg_4 (mut i64) (i64.const 0))
(global $val_5 (mut i64) (i64.const 5)) (global $ptr_5 (mut i64) (i64.const 10)) (global $flg_5 (mut i64) (i64.const 0))
(global $val_6 (mut i64) (i64.const 6)) (global $ptr_6 (mut i64) (i64.const 0)) (global $flg_6 (mut i64) (i64.const 0))
(global $val_7 (mut i64) (i64.const 7)) (global $ptr_7 (mut i64) (i64.const 1)) (global $flg_7 (mut i64) (i64.const 0))
(global $val_8 (mut i64) (i64.const 8)) (global $ptr_8 (mut i64) (i64.const 0)) (global $flg_8 (mut i64) (i64.const 0))
(global $val_9 (mut i64) (i64.const 9)) (global $ptr_9 (mut i64) (i64.const 0)) (global $flg_9 (mut i64) (i64.const 0))
(global $val_A (mut i64) (i64.const 0)) (global $ptr_A (mut i64) (i64.const 0)) (global $flg_A (mut i64) (i64.const 0))
(global $val_B (mut i64) (i64.const 0)) (global $ptr_B (mut i64) (i64.const 0)) (global $flg_B (mut i64) (i64.const 0))
(global $val_C (mut i64) (i64.const 0)) (global $ptr_C (mut i64) (i64.const 0)) (global $flg_C (mut i64) (i64.const 0))
(global $val_D (mut i64) (i64.const 0)) (global $ptr_D (mut i64) (i64.const 0)) (global $flg_D (mut i64) (i64.const 0))
(global $val_E (mut i64) (i64.const 0)) (global $ptr_E (mut i64) (i64.const 0)) (global $flg_E (mut i64) (i64.const 0))
(global $val_F (mut i64) (i64.const 0)) (global $ptr_F (mut i64) (i64.const 0)) (global $flg_F (mut i64) (i64.const 0))
(global $val_G (mut i64) (i64.const 0)) (global $ptr_G (mut i64) (i64.const 0)) (global $flg_G (mut i64) (i64.const 0))
(global $val_H (mut i64) (i64.const 0)) (global $ptr_H (mut i64) (i64.const 0)) (global $flg_H (mut i64) (i64.const 0))
(global $val_I (mut i64) (i64.const 0)) (global $ptr_I (mut i64) (i64.const 0)) (global $flg_I (mut i64) (i64.const 0))
(global $val_J (mut i64) (i64.const 0)) (global $ptr_J (mut i64) (i64.const 0)) (global $flg_J (mut i64) (i64.const 0))
(global $val_K (mut i64) (i64.const 0)) (global $ptr_K (mut i64) (i64.const 0)) (global $flg_K (mut i64) (i64.const 0))
(global $val_L (mut i64) (i64.const 0)) (global $ptr_L (mut i64) (i64.const 0)) (global $flg_L (mut i64) (i64.const 0))
(global $val_M (mut i64) (i64.const 0)) (global $ptr_M (mut i64) (i64.const 0)) (global $flg_M (mut i64) (i64.const 0))
(global $val_N (mut i64) (i64.const 0)) (global $ptr_N (mut i64) (i64.const 0)) (global $flg_N (mut i64) (i64.const 0))
(global $val_O (mut i64) (i64.const 0)) (global $ptr_O (mut i64) (i64.const 0)) (global $flg_O (mut i64) (i64.const 0))
(global $val_P (mut i64) (i64.const 0)) (global $ptr_P (mut i64) (i64.const 0)) (global $flg_P (mut i64) (i64.const 0))
(global $val_Q (mut i64) (i64.const 0)) (global $ptr_Q (mut i64) (i64.const 0)) (global $flg_Q (mut i64) (i64.const 0))
(global $val_R (mut i64) (i64.const 0)) (global $ptr_R (mut i64) (i64.const 0)) (global $flg_R (mut i64) (i64.const 0))
(global $val_S (mut i64) (i64.const 0)) (global $ptr_S (mut i64) (i64.const 0)) (global $flg_S (mut i64) (i64.const 0))
(global $val_T (mut i64) (i64.const 0)) (global $ptr_T (mut i64) (i64.const 0)) (global $flg_T (mut i64) (i64.const 0))
(global $val_U (mut i64) (i64.const 0)) (global $ptr_U (mut i64) (i64.const 0)) (global $flg_U (mut i64) (i64.const 0))
(global $val_V (mut i64) (i64.const 0)) (global $ptr_V (mut i64) (i64.const 0)) (global $flg_V (mut i64) (i64.const 0))
(global $val_W (mut i64) (i64.const 0)) (global $ptr_W (mut i64) (i64.const 0)) (global $flg_W (mut i64) (i64.const 0))
(global $val_X (mut i64) (i64.const 0)) (global $ptr_X (mut i64) (i64.const 0)) (global $flg_X (mut i64) (i64.const 0))
(global $val_Y (mut i64) (i64.const 0)) (global $ptr_Y (mut i64) (i64.const 0)) (global $flg_Y (mut i64) (i64.const 0))
(global $val_Z (mut i64) (i64.const 0)) (global $ptr_Z (mut i64) (i64.const 0)) (global $flg_Z (mut i64) (i64.const 0))
(global $word (mut i32) (i32.const 0))

(func $word (param $address i64) (result i32)
  (if (i64.ge_u (local.get $address) (global.get $words)) (then (call $bad_address)))
  (i32.add (global.get $memory) (i32.mul (i32.wrap_i64 (local.get $address)) (i32.const 24))))

(func $pack (param i32 i32 i32 i32) (result i32)
  (i32.or (i32.or (local.get 0) (i32.shl (local.get 1) (i32.const 8)))
          (i32.or (i32.shl (local.get 2) (i32.const 16)) (i32.shl (local.get 3) (i32.const 24)))))

(func $return (param $address i64)
  (local.set $address (i64.sub (i64.const 0) (local.get $address)))
  (if (i64.lt_s (local.get $address) (i64.const 100)) (then (call $bad_return)))
  (if (i64.ge_s (local.get $address) (global.get $returns_end)) (then (call $bad_return)))
  (return_call_indirect (i32.wrap_i64 (local.get $address))))

(func $program
  (global.set $ptr_9 (i64.sub (global.get $words) (i64.const 1)))
