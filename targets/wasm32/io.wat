;; The I/O package of a built FLUB program, for WASI. It follows targets/shared/io.c, and the
;; program comes after it as the function $program.
;;
;; Memory:
;;       0  results of WASI calls
;;     256  the line buffer
;;     320  the reader of channel 1, and at 384 that of a named file
;;     512  the name of a draft, as a buffer, and at 576 any text that is inside the program
;;    1024  the ten channels, 64 bytes each
;;    2048  texts, each ending in a zero byte
;;    4096  the name of a folder that WASI has opened
;;    8192  a subscription to the clock, and at 8256 its event
;;   65536  the FLUB memory, and after it the heap, which only grows
;;
;; A buffer is 0 room, 4 capacity, 8 length, 12 read, 16 write.
;; A channel is a buffer of lines, then 20 name, 24 stream, 28 is loaded, 32 is changed.
;; A reader is a buffer of decoded text, then 20 name, 24 file (-1 at the end), 28 encoding
;; (0 unknown, 1 bytes, 2 UTF-16 big-endian, 3 little-endian), at 32 a buffer of raw bytes, and
;; at 52 whether its first line has been found.

(import "wasi_snapshot_preview1" "args_sizes_get" (func $args_sizes_get (param i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "args_get" (func $args_get (param i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_read" (func $fd_read (param i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_write" (func $fd_write (param i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_close" (func $fd_close (param i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_sync" (func $fd_sync (param i32) (result i32)))
(import "wasi_snapshot_preview1" "poll_oneoff" (func $poll_oneoff (param i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_prestat_get" (func $fd_prestat_get (param i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "fd_prestat_dir_name"
  (func $fd_prestat_dir_name (param i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "path_open"
  (func $path_open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "path_filestat_get"
  (func $path_filestat_get (param i32 i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "path_rename"
  (func $path_rename (param i32 i32 i32 i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "path_unlink_file"
  (func $path_unlink_file (param i32 i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "random_get" (func $random_get (param i32 i32) (result i32)))
(import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))

(memory (export "memory") 1)
(global $words i64 (i64.const 33554432))
(global $memory i32 (i32.const 65536))
(global $heap (mut i64) (i64.const 65536))
(global $is_refused (mut i32) (i32.const 0))
(global $keeps_files (mut i32) (i32.const 0))

(global $line i32 (i32.const 256))
(global $input i32 (i32.const 320))
(global $loader i32 (i32.const 384))
(global $draft i32 (i32.const 512))
(global $text i32 (i32.const 576))
(global $output i32 (i32.const 1216))
(global $messages i32 (i32.const 1280))

(data (i32.const 2048) "error: ")
(data (i32.const 2056) "\n")
(data (i32.const 2060) ": ")
(data (i32.const 2064) "cannot read ")
(data (i32.const 2080) "cannot write ")
(data (i32.const 2096) "a standard stream")
(data (i32.const 2128) "********* wxyz ERROR")
(data (i32.const 2160) "out of memory")
(data (i32.const 2176) "division by zero")
(data (i32.const 2208) "a character code is over 255")
(data (i32.const 2240) "GET or STO at an address outside the memory")
(data (i32.const 2304) "RETURN BY a value that is not a return address")
(data (i32.const 2368) "No such file or directory")
(data (i32.const 2400) "Permission denied")
(data (i32.const 2432) "Is a directory")
(data (i32.const 2464) "No space left on device")
(data (i32.const 2496) "Input/output error")
(data (i32.const 2528) "It is outside the folders that WASI has opened")
(data (i32.const 2592) "Usage: PROGRAM [FILE1 [FILE2 ... [FILE9]]]\n"
  "The n-th argument names the file of channel n, and - keeps its default.\n"
  "Channel 1 is the input, 3 the result and 4 the messages.\n")
(data (i32.const 2816) "the folder ")
(data (i32.const 2832) " is not writable")
(data (i32.const 2864) "File too large")
(data (i32.const 2880) "it is a gzip file, not text")
(data (i32.const 2912) "it is a zstd file, not text")
(data (i32.const 2944) "it is a zip file, not text")
(data (i32.const 2976) "it seems to be UTF-16 with no byte-order mark")
(data (i32.const 3024) "warning: ")
(data (i32.const 3040) ": Ctrl-Z ends the file, so the text after it is ignored\n")
;; The monotonic clock, in five milliseconds.
(data (i32.const 8208) "\01\00\00\00\00\00\00\00\40\4B\4C")

;; Buffers.

;; Some hosts take an address of 2 GB or more for a negative number, so the heap ends there.
(func $allocate (param $bytes i64) (result i32) (local $start i32) (local $missing i32)
  (local.set $start (i32.wrap_i64 (global.get $heap)))
  (global.set $heap
    (i64.and (i64.add (i64.add (global.get $heap) (local.get $bytes)) (i64.const 7)) (i64.const -8)))
  (if (i64.ge_u (global.get $heap) (i64.const 0x7FFF0000)) (then (call $fault (i32.const 2160))))
  (local.set $missing (i32.sub
    (i32.add (i32.shr_u (i32.wrap_i64 (global.get $heap)) (i32.const 16)) (i32.const 1)) (memory.size)))
  (if (i32.lt_s (memory.grow (local.get $missing)) (i32.const 0)) (then (call $fault (i32.const 2160))))
  (local.get $start))

;; Makes room for $more bytes after the length, and gives their address.
(func $reserve (param $buffer i32) (param $more i32) (result i32)
  (local $length i32) (local $capacity i64) (local $room i32)
  (local.set $length (i32.load offset=8 (local.get $buffer)))
  (local.set $capacity (i64.extend_i32_u (i32.add (local.get $length) (local.get $more))))
  (if (i64.gt_u (local.get $capacity) (i64.load32_u offset=4 (local.get $buffer))) (then
    (local.set $capacity (i64.add (i64.add (local.get $capacity) (i64.const 256))
      (i64.extend_i32_u (local.get $length))))
    (local.set $room (call $allocate (local.get $capacity)))
    (memory.copy (local.get $room) (i32.load (local.get $buffer)) (local.get $length))
    (i32.store (local.get $buffer) (local.get $room))
    (i64.store32 offset=4 (local.get $buffer) (local.get $capacity))))
  (i32.add (i32.load (local.get $buffer)) (local.get $length)))

(func $lengthen (param $buffer i32) (param $count i32)
  (i32.store offset=8 (local.get $buffer)
    (i32.add (i32.load offset=8 (local.get $buffer)) (local.get $count))))

(func $append (param $buffer i32) (param $bytes i32) (param $count i32)
  (memory.copy (call $reserve (local.get $buffer) (local.get $count)) (local.get $bytes) (local.get $count))
  (call $lengthen (local.get $buffer) (local.get $count)))

(func $append_byte (param $buffer i32) (param $byte i32)
  (i32.store8 (call $reserve (local.get $buffer) (i32.const 1)) (local.get $byte))
  (call $lengthen (local.get $buffer) (i32.const 1)))

(func $append_line (param $buffer i32) (param $bytes i32) (param $count i32)
  (call $append (local.get $buffer) (local.get $bytes) (local.get $count))
  (call $append_byte (local.get $buffer) (i32.const 10)))

(func $position (param $buffer i32) (result i32)
  (i32.add (i32.load (local.get $buffer)) (i32.load offset=12 (local.get $buffer))))

(func $unread (param $buffer i32) (result i32)
  (i32.sub (i32.load offset=8 (local.get $buffer)) (i32.load offset=12 (local.get $buffer))))

(func $skip (param $buffer i32) (param $count i32)
  (i32.store offset=12 (local.get $buffer)
    (i32.add (i32.load offset=12 (local.get $buffer)) (local.get $count))))

;; Drops what has been read.
(func $compact (param $buffer i32)
  (if (i32.eqz (i32.load offset=12 (local.get $buffer))) (then (return)))
  (memory.copy (i32.load (local.get $buffer))
    (call $position (local.get $buffer)) (call $unread (local.get $buffer)))
  (i64.store offset=8 (local.get $buffer) (i64.extend_i32_u (call $unread (local.get $buffer)))))

(func $text_length (param $text i32) (result i32) (local $length i32)
  (loop $more
    (if (i32.load8_u (i32.add (local.get $text) (local.get $length))) (then
      (local.set $length (i32.add (local.get $length) (i32.const 1)))
      (br $more))))
  (local.get $length))

;; Files.

;; The open folder that holds a name, and the name within it with its length.
(func $locate (param $name i32) (result i32 i32 i32)
  (local $folder i32) (local $working i32) (local $length i32) (local $same i32)
  (local.set $folder (local.tee $working (i32.const 3)))
  (block $none (loop $folders
    (br_if $none (call $fd_prestat_get (local.get $folder) (i32.const 0)))
    (local.set $length (i32.and (i32.load (i32.const 4)) (i32.const 4095)))
    (drop (call $fd_prestat_dir_name (local.get $folder) (i32.const 4096) (local.get $length)))
    (i32.store8 offset=4096 (local.get $length) (i32.const 0))
    (if (i32.eq (i32.load16_u (i32.const 4096)) (i32.const 0x2E))
      (then (local.set $working (local.get $folder))))
    (if (i32.eq (i32.load16_u (i32.const 4096)) (i32.const 0x2F))
      (then (local.set $length (i32.const 0))))
    (local.set $same (i32.const 0))
    (loop $characters
      (if (i32.and (i32.lt_u (local.get $same) (local.get $length))
                   (i32.eq (i32.load8_u offset=4096 (local.get $same))
                           (i32.load8_u (i32.add (local.get $name) (local.get $same))))) (then
        (local.set $same (i32.add (local.get $same) (i32.const 1)))
        (br $characters))))
    (if (i32.and (i32.eq (local.get $same) (local.get $length))
                 (i32.eq (i32.load8_u (i32.add (local.get $name) (local.get $same))) (i32.const 0x2F))) (then
      (local.set $name (i32.add (i32.add (local.get $name) (local.get $same)) (i32.const 1)))
      (local.set $working (local.get $folder))
      (br $none)))
    (local.set $folder (i32.add (local.get $folder) (i32.const 1)))
    (br $folders)))
  (local.get $working) (local.get $name) (call $text_length (local.get $name)))

;; Gives an error number, and leaves the file at address 0. $rights is 2 to read, 64 to
;; write, or 80 to write and to sync.
(func $open (param $name i32) (param $how i32) (param $rights i64) (result i32) (local $length i32)
  (if (i32.and (call $is_stream (local.get $name)) (i32.eq (i32.load8_u (i32.const 80)) (i32.const 3)))
    (then (return (i32.const 31)))) ;; a folder
  (call $locate (local.get $name)) (local.set $length) (local.set $name)
  (i32.const 1) (local.get $name) (local.get $length)
  (local.get $how) (local.get $rights) (i64.const 0) (i32.const 0) (i32.const 0)
  (call $path_open))

;; Whether a name stands for something that cannot be replaced, such as a device.
;; If so, its type is at address 80.
(func $is_stream (param $name i32) (result i32) (local $length i32)
  (call $locate (local.get $name)) (local.set $length) (local.set $name)
  (i32.const 1) (local.get $name) (local.get $length) (i32.const 64)
  (i32.eqz (call $path_filestat_get))
  (i32.and (i32.ne (i32.load8_u (i32.const 80)) (i32.const 4))))

;; Writing. Error 6 means try again, 27 an interruption, and 64 a closed pipe.

;; Whether a call that failed may be made again. It sleeps first where it must wait, since not
;; every host can poll every kind of file.
(func $is_passing (param $error i32) (result i32)
  (if (i32.eq (local.get $error) (i32.const 6))
    (then (drop (call $poll_oneoff (i32.const 8192) (i32.const 8256) (i32.const 1) (i32.const 20)))))
  (i32.or (i32.eq (local.get $error) (i32.const 6)) (i32.eq (local.get $error) (i32.const 27))))

(func $write_all (param $file i32) (param $bytes i32) (param $count i32) (result i32) (local $error i32)
  (loop $more
    (if (local.get $count) (then
      (i32.store (i32.const 8) (local.get $bytes))
      (i32.store (i32.const 12) (local.get $count))
      (local.set $error (call $fd_write (local.get $file) (i32.const 8) (i32.const 1) (i32.const 16)))
      (br_if $more (call $is_passing (local.get $error)))
      (if (local.get $error) (then (return (local.get $error))))
      (local.set $bytes (i32.add (local.get $bytes) (i32.load (i32.const 16))))
      (local.set $count (i32.sub (local.get $count) (i32.load (i32.const 16))))
      (br $more))))
  (i32.const 0))

;; Hands over the text of a channel. It is gone even if that fails, so no failure repeats.
(func $empty_into (param $channel i32) (param $file i32) (result i32)
  (call $write_all (local.get $file) (i32.load (local.get $channel)) (i32.load offset=8 (local.get $channel)))
  (i32.store offset=8 (local.get $channel) (i32.const 0)))

(func $drain (param $channel i32) (result i32)
  (if (result i32) (i32.load offset=24 (local.get $channel))
    (then (call $empty_into (local.get $channel) (i32.load offset=24 (local.get $channel))))
    (else (i32.const 0))))

;; A closed pipe ends the run, quietly, only if it carries the result.
(func $check_write (param $channel i32) (param $error i32)
  (if (i32.eq (local.get $error) (i32.const 64)) (then
    (if (i32.ne (local.get $channel) (global.get $output)) (then (return)))
    (drop (call $drain (global.get $messages)))
    (call $save (global.get $messages))
    (call $exit (i32.const 0))))
  (call $check (i32.const 2080) (local.get $channel) (local.get $error)))

(func $flush
  (call $check_write (global.get $output) (call $drain (global.get $output)))
  (call $check_write (global.get $messages) (call $drain (global.get $messages))))

(func $open_stream (param $channel i32)
  (call $check_write (local.get $channel)
    (call $open (i32.load offset=20 (local.get $channel)) (i32.const 0) (i64.const 64)))
  (i32.store offset=24 (local.get $channel) (i32.load (i32.const 0))))

;; The length of a name up to and with its last slash.
(func $folder_length (param $name i32) (result i32) (local $length i32)
  (local.set $length (call $text_length (local.get $name)))
  (loop $back
    (if (local.get $length) (then
      (local.set $length (i32.sub (local.get $length) (i32.const 1)))
      (br_if $back (i32.ne (i32.load8_u (i32.add (local.get $name) (local.get $length))) (i32.const 0x2F)))
      (return (i32.add (local.get $length) (i32.const 1))))))
  (i32.const 0))

;; A file may well be writable when no draft can be made beside it, so this names the folder.
(func $blame_folder (param $name i32) (local $length i32)
  (local.set $length (call $folder_length (local.get $name)))
  (i32.store offset=8 (global.get $draft) (i32.const 0))
  (call $append (global.get $draft) (i32.const 2816) (i32.const 11))
  (if (local.get $length)
    (then (call $append (global.get $draft) (local.get $name)
      (i32.sub (local.get $length) (i32.gt_u (local.get $length) (i32.const 1)))))
    (else (call $append_byte (global.get $draft) (i32.const 0x2E))))
  (call $append (global.get $draft) (i32.const 2832) (i32.const 17))
  (call $fail (i32.const 2080) (local.get $name) (i32.load (global.get $draft))))

;; Renaming asks nothing of the old file, so opening it is what honours its mode.
;; Error 44 means that there is none, and 74 that it is a running program.
(func $check_writable (param $channel i32) (local $error i32)
  (local.set $error (call $open (i32.load offset=20 (local.get $channel)) (i32.const 0) (i64.const 64)))
  (if (i32.eqz (local.get $error)) (then (drop (call $fd_close (i32.load (i32.const 0))))))
  (if (i32.and (i32.ne (local.get $error) (i32.const 44)) (i32.ne (local.get $error) (i32.const 74)))
    (then (call $check_write (local.get $channel) (local.get $error)))))

;; Error 28 and error 58 come from a file system that has no way to do this.
(func $sync (param $file i32) (result i32) (local $error i32)
  (local.set $error (call $fd_sync (local.get $file)))
  (select (i32.const 0) (local.get $error)
    (i32.or (i32.eq (local.get $error) (i32.const 28)) (i32.eq (local.get $error) (i32.const 58)))))

;; A period and eight random letters, in the folder of $name.
(func $draft_name (param $name i32) (result i32)
  (i32.store offset=8 (global.get $draft) (i32.const 0))
  (call $append (global.get $draft) (local.get $name) (call $folder_length (local.get $name)))
  (call $append_byte (global.get $draft) (i32.const 0x2E))
  (drop (call $random_get (i32.const 0) (i32.const 8)))
  (i64.store (i32.const 0) (i64.add (i64.const 0x6161616161616161)
    (i64.and (i64.load (i32.const 0)) (i64.const 0x0F0F0F0F0F0F0F0F))))
  (call $append (global.get $draft) (i32.const 0) (i32.const 8))
  (call $append_byte (global.get $draft) (i32.const 0))
  (i32.load (global.get $draft)))

(func $save (param $channel i32) (local $name i32) (local $new i32) (local $file i32) (local $error i32)
  (local.set $name (i32.load offset=20 (local.get $channel)))
  (if (i32.or (i32.or (i32.eqz (local.get $name)) (i32.load offset=24 (local.get $channel)))
              (i32.eqz (i32.load offset=32 (local.get $channel)))) (then (return)))
  (i32.store offset=32 (local.get $channel) (i32.const 0))
  (if (call $is_stream (local.get $name)) (then
    (call $open_stream (local.get $channel))
    (return (call $check_write (local.get $channel) (call $drain (local.get $channel))))))
  (call $check_writable (local.get $channel))
  (local.set $new (call $draft_name (local.get $name)))
  (local.set $error (call $open (local.get $new) (i32.const 5) (i64.const 80)))
  (if (i32.eq (local.get $error) (i32.const 2)) (then (call $blame_folder (local.get $name))))
  (call $check_write (local.get $channel) (local.get $error))
  (local.set $file (i32.load (i32.const 0)))
  (block $failed
    (br_if $failed (local.tee $error (call $empty_into (local.get $channel) (local.get $file))))
    (br_if $failed (local.tee $error (call $sync (local.get $file))))
    (br_if $failed (local.tee $error (call $fd_close (local.get $file))))
    (call $locate (local.get $new)) (call $locate (local.get $name))
    (br_if $failed (local.tee $error (call $path_rename)))
    (return))
  (drop (call $path_unlink_file (call $locate (local.get $new))))
  (call $check_write (local.get $channel) (local.get $error)))

(func $channel (param $number i64) (result i32)
  (i32.add (i32.const 1024) (i32.shl (i32.wrap_i64 (local.get $number)) (i32.const 6))))

;; The bits of 0x3E4 are channels 2 and 5-9.
(func $is_file (param $number i64) (result i32)
  (i32.and (i64.lt_u (local.get $number) (i64.const 10))
           (i32.shr_u (i32.const 0x3E4) (i32.wrap_i64 (local.get $number)))))

(func $write_line (param $number i64) (param $bytes i32) (param $count i32) (result i64) (local $channel i32)
  (if (i64.eqz (local.get $number)) (then (return (i64.const 0))))
  (if (i64.ge_u (i64.sub (local.get $number) (i64.const 2)) (i64.const 8)) (then (return (i64.const 2))))
  (local.set $channel (call $channel (local.get $number)))
  (if (call $is_file (local.get $number))
    (then (i32.store offset=8 (local.get $channel) (i32.load offset=12 (local.get $channel)))))
  (call $append_line (local.get $channel) (local.get $bytes) (local.get $count))
  (i32.store offset=12 (local.get $channel) (i32.load offset=8 (local.get $channel)))
  (i32.store offset=28 (local.get $channel) (i32.const 1))
  (i32.store offset=32 (local.get $channel) (i32.const 1))
  (if (i32.load offset=24 (local.get $channel)) (then
    (if (i32.ge_u (i32.load offset=8 (local.get $channel)) (i32.const 65536)) (then (call $flush)))))
  (i64.const 0))

;; Reading. A byte-order mark, UTF-16, line ends and padding go no further. The rules are those
;; of src/source/lines.rs. Ctrl-Z is 0x1A.

(func $open_reader (param $reader i32) (param $name i32)
  (i32.store offset=20 (local.get $reader) (local.get $name))
  (i64.store offset=24 (local.get $reader) (i64.const 0))
  (i32.store offset=52 (local.get $reader) (i32.const 0))
  (if (local.get $name) (then
    (call $check (i32.const 2064) (local.get $reader) (call $open (local.get $name) (i32.const 0) (i64.const 2)))
    (i32.store offset=24 (local.get $reader) (i32.load (i32.const 0))))))

(func $has_ended (param $reader i32) (result i32)
  (i32.lt_s (i32.load offset=24 (local.get $reader)) (i32.const 0)))

(func $close_reader (param $reader i32)
  (if (i32.gt_s (i32.load offset=24 (local.get $reader)) (i32.const 0))
    (then (drop (call $fd_close (i32.load offset=24 (local.get $reader))))))
  (i32.store offset=24 (local.get $reader) (i32.const -1)))

(func $read_block (param $reader i32) (local $raw i32) (local $file i32) (local $error i32)
  (local.set $raw (i32.add (local.get $reader) (i32.const 32)))
  (local.set $file (i32.load offset=24 (local.get $reader)))
  (i32.store (i32.const 8) (call $reserve (local.get $raw) (i32.const 65536)))
  (i32.store (i32.const 12) (i32.const 65536))
  (loop $again
    (local.set $error (call $fd_read (local.get $file) (i32.const 8) (i32.const 1) (i32.const 16)))
    (br_if $again (call $is_passing (local.get $error))))
  (call $check (i32.const 2064) (local.get $reader) (local.get $error))
  (call $lengthen (local.get $raw) (i32.load (i32.const 16)))
  (if (i32.eqz (i32.load (i32.const 16))) (then (call $close_reader (local.get $reader)))))

(func $append_utf8 (param $text i32) (param $code i32) (local $shift i32)
  (if (i32.lt_u (local.get $code) (i32.const 0x80))
    (then (return (call $append_byte (local.get $text) (local.get $code)))))
  (local.set $shift (i32.add (i32.ge_u (local.get $code) (i32.const 0x800))
                             (i32.ge_u (local.get $code) (i32.const 0x10000))))
  (local.get $text)
  (i32.shr_u (i32.const 0xFC0) (local.get $shift))
  (local.set $shift (i32.mul (i32.add (local.get $shift) (i32.const 1)) (i32.const 6)))
  (call $append_byte (i32.or (i32.shr_u (local.get $code) (local.get $shift))))
  (loop $more
    (local.set $shift (i32.sub (local.get $shift) (i32.const 6)))
    (call $append_byte (local.get $text) (i32.or (i32.const 0x80)
      (i32.and (i32.shr_u (local.get $code) (local.get $shift)) (i32.const 0x3F))))
    (br_if $more (local.get $shift))))

;; The 16 bits that are $offset bytes after the position in the raw bytes.
(func $unit (param $reader i32) (param $offset i32) (result i32) (local $at i32) (local $high i32)
  (local.set $at (i32.add (call $position (i32.add (local.get $reader) (i32.const 32))) (local.get $offset)))
  (local.set $high (i32.eq (i32.load offset=28 (local.get $reader)) (i32.const 3)))
  (i32.or (i32.shl (i32.load8_u (i32.add (local.get $at) (local.get $high))) (i32.const 8))
          (i32.load8_u (i32.add (local.get $at) (i32.eqz (local.get $high))))))

(func $decode_utf16 (param $reader i32) (param $raw i32) (local $code i32) (local $low i32)
  (block $short (loop $units
    (br_if $short (i32.lt_u (call $unread (local.get $raw)) (i32.const 2)))
    (local.set $code (call $unit (local.get $reader) (i32.const 0)))
    (if (i32.eq (i32.shr_u (local.get $code) (i32.const 10)) (i32.const 0x36)) (then
      (br_if $short (i32.lt_u (call $unread (local.get $raw)) (i32.const 4)))
      (local.set $low (i32.sub (call $unit (local.get $reader) (i32.const 2)) (i32.const 0xDC00)))
      (if (i32.lt_u (local.get $low) (i32.const 0x400)) (then
        (call $skip (local.get $raw) (i32.const 2))
        (local.set $code (i32.add (i32.add (i32.const 0x10000) (local.get $low))
          (i32.shl (i32.and (local.get $code) (i32.const 0x3FF)) (i32.const 10))))))))
    (call $skip (local.get $raw) (i32.const 2))
    (call $append_utf8 (local.get $reader) (select (i32.const 0xFFFD) (local.get $code)
      (i32.eq (i32.shr_u (local.get $code) (i32.const 11)) (i32.const 0x1B))))
    (br $units)))
  (if (i32.and (call $has_ended (local.get $reader)) (i32.ne (call $unread (local.get $raw)) (i32.const 0))) (then
    (call $append_utf8 (local.get $reader) (i32.const 0xFFFD))
    (call $skip (local.get $raw) (call $unread (local.get $raw))))))

(func $decode (param $reader i32) (local $raw i32) (local $start i32) (local $encoding i32)
  (local.set $raw (i32.add (local.get $reader) (i32.const 32)))
  (if (i32.eqz (local.tee $encoding (i32.load offset=28 (local.get $reader)))) (then
    (i32.store (call $reserve (local.get $raw) (i32.const 4)) (i32.const 0))
    (local.set $start (i32.load (i32.load (local.get $raw))))
    (if (i32.and (i32.and (i32.lt_u (call $unread (local.get $raw)) (i32.const 3))
                          (i32.eqz (call $has_ended (local.get $reader))))
                 (i32.ge_u (i32.and (local.get $start) (i32.const 0xFF)) (i32.const 0xEF))) (then (return)))
    (local.set $encoding (i32.const 1))
    (if (i32.eq (i32.and (local.get $start) (i32.const 0xFFFF)) (i32.const 0xFFFE))
      (then (local.set $encoding (i32.const 2))))
    (if (i32.eq (i32.and (local.get $start) (i32.const 0xFFFF)) (i32.const 0xFEFF))
      (then (local.set $encoding (i32.const 3))))
    (if (i32.eq (i32.and (local.get $start) (i32.const 0xFFFFFF)) (i32.const 0xBFBBEF))
      (then (call $skip (local.get $raw) (i32.const 3))))
    (if (i32.gt_u (local.get $encoding) (i32.const 1)) (then (call $skip (local.get $raw) (i32.const 2))))
    (i32.store offset=28 (local.get $reader) (local.get $encoding))))
  (if (i32.gt_u (local.get $encoding) (i32.const 1))
    (then (call $decode_utf16 (local.get $reader) (local.get $raw)))
    (else (call $append (local.get $reader) (call $position (local.get $raw)) (call $unread (local.get $raw)))
          (call $skip (local.get $raw) (call $unread (local.get $raw)))))
  (call $compact (local.get $raw)))

(func $set_line (param $bytes i32) (param $count i32)
  (i64.store offset=8 (global.get $line) (i64.const 0))
  (call $append (global.get $line) (local.get $bytes) (local.get $count)))

;; Moves the line at the position of $text into the line buffer, if its LF is there.
;; The first $count bytes are known to have none.
(func $take_line (param $text i32) (param $count i32) (result i32) (local $start i32) (local $left i32)
  (local.set $start (call $position (local.get $text)))
  (local.set $left (call $unread (local.get $text)))
  (loop $search
    (if (i32.ge_u (local.get $count) (local.get $left)) (then (return (i32.const 0))))
    (if (i32.ne (i32.load8_u (i32.add (local.get $start) (local.get $count))) (i32.const 10)) (then
      (local.set $count (i32.add (local.get $count) (i32.const 1)))
      (br $search))))
  (call $skip (local.get $text) (i32.add (local.get $count) (i32.const 1)))
  (call $set_line (local.get $start) (i32.sub (local.get $count) (i32.and
    (i32.ne (local.get $count) (i32.const 0))
    (i32.eq (i32.load8_u (i32.add (local.get $start) (i32.sub (local.get $count) (i32.const 1)))) (i32.const 13)))))
  (i32.const 1))

;; Whether the low byte is a tab, an LF, a CR or a printing character.
(func $is_plain (param $byte i32) (result i32)
  (local.set $byte (i32.and (local.get $byte) (i32.const 0xFF)))
  (if (result i32) (i32.lt_u (local.get $byte) (i32.const 32))
    (then (i32.and (i32.shr_u (i32.const 0x2600) (local.get $byte)) (i32.const 1)))
    (else (i32.lt_u (local.get $byte) (i32.const 127)))))

;; Whether four bytes are two plain characters of little-endian UTF-16.
(func $is_wide (param $bytes i32) (result i32)
  (i32.and (i32.eqz (i32.and (local.get $bytes) (i32.const 0xFF00FF00)))
    (i32.and (call $is_plain (local.get $bytes)) (call $is_plain (i32.shr_u (local.get $bytes) (i32.const 16))))))

(func $refuse_other_formats (param $reader i32) (local $start i32)
  ;; What has not come yet is like no format's signature.
  (i32.store (call $reserve (local.get $reader) (i32.const 4)) (i32.const -1))
  (local.set $start (i32.load (i32.load (local.get $reader))))
  (i32.const 2064) (i32.load offset=20 (local.get $reader))
  (block $cause (result i32)
    (drop (br_if $cause (i32.const 2880) (i32.eq (i32.and (local.get $start) (i32.const 0xFFFF)) (i32.const 0x8B1F))))
    (drop (br_if $cause (i32.const 2912) (i32.eq (local.get $start) (i32.const 0xFD2FB528))))
    (drop (br_if $cause (i32.const 2944) (i32.eq (local.get $start) (i32.const 0x04034B50))))
    (drop (br_if $cause (i32.const 2944) (i32.eq (local.get $start) (i32.const 0x06054B50))))
    (drop (br_if $cause (i32.const 2976) (call $is_wide (local.get $start))))
    (drop (br_if $cause (i32.const 2976) (call $is_wide (i32.rotr (local.get $start) (i32.const 8)))))
    (return))
  (call $fail))

;; Looks at the first line from $offset on. If that is the whole text, its CRs become LFs.
;; Gives whether the end of the first line is now known.
(func $settle (param $reader i32) (param $offset i32) (result i32) (local $start i32) (local $at i32)
  (call $refuse_other_formats (local.get $reader))
  (local.set $start (i32.load (local.get $reader)))
  (block $whole (loop $search
    (local.set $at (i32.add (local.get $start) (local.get $offset)))
    (if (i32.eq (local.get $offset) (i32.load offset=8 (local.get $reader))) (then
      (br_if $whole (call $has_ended (local.get $reader)))
      (return (i32.const 0))))
    (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 10)) (then (return (i32.const 1))))
    (br_if $whole (i32.and (i32.ne (local.get $offset) (i32.const 0))
      (i32.eq (i32.load16_u (i32.sub (local.get $at) (i32.const 1))) (i32.const 0x1A0D))))
    (local.set $offset (i32.add (local.get $offset) (i32.const 1)))
    (br $search)))
  (loop $back
    (if (i32.gt_u (local.get $at) (local.get $start)) (then
      (local.set $at (i32.sub (local.get $at) (i32.const 1)))
      (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 13)) (then (i32.store8 (local.get $at) (i32.const 10))))
      (br $back))))
  (i32.const 1))

;; Whether each unread byte has its bit in $set.
(func $is_all (param $text i32) (param $set i64) (result i32) (local $count i32) (local $byte i64)
  (loop $bytes
    (if (i32.lt_u (local.get $count) (call $unread (local.get $text))) (then
      (local.set $byte (i64.load8_u (i32.add (call $position (local.get $text)) (local.get $count))))
      (local.set $count (i32.add (local.get $count) (i32.const 1)))
      (br_if $bytes (i32.and (i64.lt_u (local.get $byte) (i64.const 64))
        (i32.wrap_i64 (i64.shr_u (local.get $set) (local.get $byte)))))
      (return (i32.const 0)))))
  (i32.const 1))

;; Drops a Ctrl-Z and all that follows it. The set is NUL, Ctrl-Z and white space.
(func $skip_padding (param $reader i32)
  (loop $blocks
    (if (call $is_all (local.get $reader) (i64.const 0x104003601))
      (then (if (i32.eqz (call $has_ended (local.get $reader))) (then
        (i64.store offset=8 (local.get $reader) (i64.const 0))
        (call $read_block (local.get $reader))
        (call $decode (local.get $reader))
        (br $blocks))))
      (else
        (call $print (i32.const 2) (i32.const 3024))
        (call $print_name (i32.load offset=20 (local.get $reader)))
        (call $print (i32.const 2) (i32.const 3040)))))
  (i64.store offset=8 (local.get $reader) (i64.const 0))
  (i64.store offset=40 (local.get $reader) (i64.const 0))
  (call $close_reader (local.get $reader)))

(func $next_line (param $reader i32) (result i32) (local $searched i32)
  (loop $more
    (if (i32.and (i32.ne (call $unread (local.get $reader)) (i32.const 0))
                 (i32.eq (i32.load8_u (call $position (local.get $reader))) (i32.const 0x1A))) (then
      (call $flush)
      (call $skip_padding (local.get $reader))
      (return (i32.const 0))))
    (if (call $take_line (local.get $reader) (local.get $searched)) (then (return (i32.const 1))))
    (call $compact (local.get $reader))
    (local.set $searched (call $unread (local.get $reader)))
    (if (i32.eqz (call $has_ended (local.get $reader))) (then
      (call $flush) ;; Whoever supplies the next line may be waiting for the last result.
      (call $read_block (local.get $reader))
      (call $decode (local.get $reader))
      (br_if $more (i32.load offset=52 (local.get $reader)))
      (i32.store offset=52 (local.get $reader) (call $settle (local.get $reader) (local.get $searched)))
      (if (i32.load offset=52 (local.get $reader)) (then (local.set $searched (i32.const 0))))
      (br $more))))
  (if (call $is_all (local.get $reader) (i64.const 0x4000001)) ;; NUL and Ctrl-Z
    (then (local.set $searched (i32.const 0)))
    (else (call $set_line (i32.load (local.get $reader)) (local.get $searched))))
  (i32.store offset=8 (local.get $reader) (i32.const 0))
  (local.get $searched))

;; Fills the buffer $text. In a program that has a text inside it, mps replaces the next line.
(func $load_text)

;; Channel 1 is that text, then its file, and then standard input.
(func $next_input_line (result i32)
  (if (call $take_line (global.get $text) (i32.const 0)) (then (return (i32.const 1))))
  (if (call $next_line (global.get $input)) (then (return (i32.const 1))))
  (if (i32.eqz (i32.load offset=20 (global.get $input))) (then (return (i32.const 0))))
  (call $open_reader (global.get $input) (i32.const 0))
  (call $next_line (global.get $input)))

(func $next_file_line (param $channel i32) (result i32)
  (if (i32.and (i32.ne (i32.load offset=20 (local.get $channel)) (i32.const 0))
               (i32.eqz (i32.load offset=28 (local.get $channel)))) (then
    (call $open_reader (global.get $loader) (i32.load offset=20 (local.get $channel)))
    (loop $lines
      (if (call $next_line (global.get $loader)) (then
        (call $append_line (local.get $channel) (i32.load (global.get $line)) (i32.load offset=8 (global.get $line)))
        (br $lines))))
    (i32.store offset=28 (local.get $channel) (i32.const 1))))
  (call $take_line (local.get $channel) (i32.const 0)))

;; The FLUB statements.

(func $get_char (result i64) (local $read i32)
  (local.set $read (i32.load offset=12 (global.get $line)))
  (if (i32.ge_u (local.get $read) (i32.load offset=8 (global.get $line))) (then (return (i64.const -1))))
  (i32.store offset=12 (global.get $line) (i32.add (local.get $read) (i32.const 1)))
  (i64.load8_u (i32.add (i32.load (global.get $line)) (local.get $read))))

(func $put_char (param $code i64) (result i64) (local $write i32)
  (local.set $write (i32.load offset=16 (global.get $line)))
  (if (i64.lt_s (local.get $code) (i64.const 0)) (then
    (i32.store offset=8 (global.get $line) (local.get $write))
    (i32.store offset=16 (global.get $line) (i32.const 0))
    (return (i64.const 1))))
  (if (i64.gt_s (local.get $code) (i64.const 255)) (then (call $fault (i32.const 2208))))
  (if (i32.eq (local.get $write) (i32.load offset=8 (global.get $line)))
    (then (call $append_byte (global.get $line) (i32.wrap_i64 (local.get $code))))
    (else (i64.store8 (i32.add (i32.load (global.get $line)) (local.get $write)) (local.get $code))))
  (i32.store offset=16 (global.get $line) (i32.add (local.get $write) (i32.const 1)))
  (i64.const 0))

(func $read (param $number i64) (result i64)
  (if (i64.eqz (local.get $number)) (then (return (i64.const 1))))
  (if (result i32) (i64.eq (local.get $number) (i64.const 1))
    (then (call $next_input_line))
    (else (if (i32.eqz (call $is_file (local.get $number))) (then (return (i64.const 2))))
          (call $next_file_line (call $channel (local.get $number)))))
  (if (i32.eqz) (then (return (i64.const 1))))
  (if (i32.gt_u (i32.load offset=16 (global.get $line)) (i32.load offset=8 (global.get $line)))
    (then (i32.store offset=16 (global.get $line) (i32.load offset=8 (global.get $line)))))
  (i64.const 0))

(func $write (param $number i64) (result i64)
  (i32.store offset=16 (global.get $line) (i32.const 0))
  (call $write_line (local.get $number) (i32.load (global.get $line)) (i32.load offset=8 (global.get $line))))

(func $rewind (param $number i64) (result i64)
  (if (call $is_file (local.get $number))
    (then (i32.store offset=12 (call $channel (local.get $number)) (i32.const 0))))
  (select (i64.const 2) (i64.const 0)
    (i32.or (i64.eq (local.get $number) (i64.const 1)) (i64.ge_u (local.get $number) (i64.const 10)))))

;; $code is four characters, the lowest byte first. FAIL to channel -1 refuses the input, and
;; KEEP has the files written even so.
(func $message (param $number i64) (param $code i32) (result i64)
  (i32.store (i32.const 2138) (local.get $code))
  (if (i32.and (i64.eq (local.get $number) (i64.const -1)) (i32.eq (local.get $code) (i32.const 0x4C494146)))
    (then (global.set $is_refused (i32.const 1))))
  (if (i32.and (i64.eq (local.get $number) (i64.const -1)) (i32.eq (local.get $code) (i32.const 0x5045454B)))
    (then (global.set $keeps_files (i32.const 1))))
  (call $write_line (local.get $number) (i32.const 2128) (i32.const 20)))

(func $divide (param $left i64) (param $right i64) (result i64)
  (if (i64.eqz (local.get $right)) (then (call $fault (i32.const 2176))))
  (if (i64.eq (local.get $right) (i64.const -1)) (then (return (i64.sub (i64.const 0) (local.get $left)))))
  (i64.div_s (local.get $left) (local.get $right)))

;; Starting and ending.

(func $stop (local $number i64)
  (call $flush)
  (call $save (global.get $messages))
  (if (i32.gt_u (global.get $is_refused) (global.get $keeps_files)) (then (call $exit (i32.const 1))))
  (local.set $number (i64.const 9))
  (loop $channels
    (call $save (call $channel (local.get $number)))
    (br_if $channels (i64.gt_u (local.tee $number (i64.sub (local.get $number) (i64.const 1))) (i64.const 1))))
  (call $exit (global.get $is_refused)))

(func $print (param $file i32) (param $text i32)
  (drop (call $write_all (local.get $file) (local.get $text) (call $text_length (local.get $text)))))

(func $print_name (param $name i32)
  (call $print (i32.const 2) (select (local.get $name) (i32.const 2096) (local.get $name))))

;; Ends the run. Of the named files, only that of the messages is written.
(func $fail (param $action i32) (param $name i32) (param $cause i32)
  (drop (call $drain (global.get $output)))
  (drop (call $drain (global.get $messages)))
  (call $print (i32.const 2) (i32.const 2048))
  (if (local.get $action) (then
    (call $print (i32.const 2) (local.get $action))
    (call $print_name (local.get $name))
    (call $print (i32.const 2) (i32.const 2060))))
  (call $print (i32.const 2) (local.get $cause))
  (call $print (i32.const 2) (i32.const 2056))
  (call $save (global.get $messages))
  (call $exit (i32.const 1)))

(func $fault (param $cause i32) (call $fail (i32.const 0) (i32.const 0) (local.get $cause)))
(func $bad_address (call $fault (i32.const 2240)))
(func $bad_return (call $fault (i32.const 2304)))

;; Fails unless $error is 0. $owner is the channel or reader that has the file's name.
(func $check (param $action i32) (param $owner i32) (param $error i32)
  (if (i32.eqz (local.get $error)) (then (return)))
  (local.get $action) (i32.load offset=20 (local.get $owner))
  (block $cause (result i32)
    (drop (br_if $cause (i32.const 2368) (i32.eq (local.get $error) (i32.const 44))))
    (drop (br_if $cause (i32.const 2400) (i32.eq (local.get $error) (i32.const 2))))
    (drop (br_if $cause (i32.const 2432) (i32.eq (local.get $error) (i32.const 31))))
    (drop (br_if $cause (i32.const 2464) (i32.eq (local.get $error) (i32.const 51))))
    (drop (br_if $cause (i32.const 2864) (i32.eq (local.get $error) (i32.const 22))))
    (drop (br_if $cause (i32.const 2528) (i32.eq (local.get $error) (i32.const 76))))
    (i32.const 2496))
  (call $fail))

(func $usage (param $status i32)
  (call $print (select (i32.const 2) (i32.const 1) (local.get $status)) (i32.const 2592))
  (call $exit (local.get $status)))

(func $take_arguments (local $count i32) (local $argument i32)
  (drop (call $args_sizes_get (i32.const 0) (i32.const 4)))
  (if (i32.gt_u (local.tee $count (i32.load (i32.const 0))) (i32.const 10)) (then (call $usage (i32.const 2))))
  (drop (call $args_get (i32.const 64) (call $allocate (i64.add (i64.load32_u (i32.const 4)) (i64.const 8)))))
  (loop $arguments
    (if (i32.le_s (local.tee $count (i32.sub (local.get $count) (i32.const 1))) (i32.const 0)) (then (return)))
    (local.set $argument (i32.load offset=64 (i32.shl (local.get $count) (i32.const 2))))
    (if (i32.ne (i32.load8_u (local.get $argument)) (i32.const 0x2D))
      (then (i32.store offset=20 (call $channel (i64.extend_i32_u (local.get $count))) (local.get $argument)))
      (else (if (i32.load8_u offset=1 (local.get $argument)) (then
        (call $usage (select (i32.const 0) (i32.const 2) ;; --help
          (i64.eq (i64.shl (i64.load (local.get $argument)) (i64.const 8)) (i64.const 0x706C65682D2D00))))))))
    (br $arguments)))

(func $open_sink (param $channel i32) (param $standard i32)
  (if (i32.eqz (i32.load offset=20 (local.get $channel)))
    (then (return (i32.store offset=24 (local.get $channel) (local.get $standard)))))
  (if (call $is_stream (i32.load offset=20 (local.get $channel)))
    (then (call $open_stream (local.get $channel)))
    (else (i32.store offset=32 (local.get $channel) (i32.const 1)))))

(func (export "_start")
  (drop (call $allocate (i64.mul (global.get $words) (i64.const 24))))
  (call $load_text)
  (call $take_arguments)
  (call $open_reader (global.get $input) (i32.load offset=20 (call $channel (i64.const 1))))
  (call $open_sink (global.get $output) (i32.const 1))
  (call $open_sink (global.get $messages) (i32.const 2))
  (call $program))
