//! One table of situations, for the four programs that each have their own code for files:
//! mps, a native build of FLUB, the same for wasm32, and a built grammar.

mod files;
mod streams;
mod subject;
mod text;

use subject::Subject;

/// Makes a test of each situation for each subject.
macro_rules! table {
    ($($file:ident::$situation:ident: $($subject:ident)+;)+) => {$(
        mod $situation {$(
            #[test]
            fn $subject() {
                if let Some(subject) = super::Subject::$subject() {
                    super::$file::$situation(&subject);
                }
            }
        )+}
    )+};
}

// A built grammar writes only to standard output, and its data keep their line ends.
// WASI has no names that are not UTF-8.
table! {
    files::the_owner_is_kept_or_else_the_setuid_bits_go: mps native wasm32;
    files::a_second_hard_link_keeps_the_old_text: mps native wasm32;
    files::a_read_only_file_or_folder_is_named: mps native wasm32;
    files::a_name_may_have_255_bytes: mps native wasm32;
    files::a_name_need_not_be_utf8: mps native;
    files::a_link_to_nothing_makes_its_target: mps native wasm32;
    files::a_running_program_is_replaced: mps native wasm32;
    files::a_new_file_has_the_usual_mode_without_o_tmpfile: mps native wasm32;
    files::the_text_is_on_the_disk_before_the_rename: mps native wasm32;
    streams::closed_messages_do_not_end_the_run: mps native wasm32;
    streams::a_closed_result_ends_the_run_quietly: mps native wasm32 grammar;
    streams::a_shared_file_gets_each_part_in_order: mps native wasm32 grammar;
    streams::input_may_be_a_named_descriptor: mps native wasm32 grammar;
    streams::sockets_work: mps native wasm32 grammar;
    streams::streams_that_do_not_block_are_waited_for: mps native wasm32 grammar;
    streams::a_first_line_of_one_character_is_answered: mps native wasm32 grammar;
    text::line_ends_and_padding_read_as_the_clean_file: mps native wasm32;
    text::other_control_characters_stay: mps native wasm32 grammar;
    text::text_after_ctrl_z_gets_a_warning: mps native wasm32;
    text::an_archive_is_named: mps native wasm32 grammar;
    text::utf16_without_its_mark_is_named: mps native wasm32;
}
