//! Syntax, expressions, registers and calls.

use super::check;

#[test]
fn case_carets_and_blanks() {
    check(
        "abc",
        &[
            ("5ua qA= z= @^ua/x/ :ga", "5 3 x"),
            ("^Aone␁ ␁two␁ ^athree␁ 65\x14", "onetwothreeA"),
            ("^Aa^Ab␁", "a^Ab"),
            ("1 \r\n\0 + ^@^M^J 2=", "3"),
            ("\tx$ ^Iy$ @\t/z/ HT", "\tx\ty\tzabc"),
            ("^1", "?IUC"),
            ("~", "?ILL"),
            ("^F", "?ILL"),
            ("EL", "?IEC"),
            ("EM", "?IEC"),
            ("FZ", "?IFC"),
            ("1\"Z'", "?IQC"),
            ("Q*", "?IQN"),
            ("1U.*", "?IQN"),
        ],
    );
}

#[test]
fn modifiers_and_delimiters() {
    check(
        "abc",
        &[
            (
                "@:S/b/= J :@S/b/= J ::@S/a/= J @::S/a/= J :@:S/b/=",
                "-1 -1 -1 -1 0",
            ),
            (":1@S/c/=", "-1"),
            ("@I /a/ HT", "/a/abc"),
            ("@I1x1 HT", "xabc"),
            ("@^U9/t/ @:^U999 :Q9=", "1"),
            ("@FS/a/b/ HT", "bbc"),
            ("@!/a!b/ 1=", "1"),
            ("@I/$/ 0J 0A=", "27"),
            ("Iopen", "?UTC"),
            ("@FS/a/b", "?UTC"),
            ("!open", "?UTC"),
            ("^Aopen$", "?UTC"),
        ],
    );
}

#[test]
fn operators() {
    check(
        "",
        &[
            (
                "2+3*4= 2+(3*4)= 7/2= -7/2= 7/-2= 6&3= 6#3=",
                "20 14 3 -3 -3 2 7",
            ),
            ("2--3= 2*-(1+2)= --4= +5= 2*+3= -(-(1))=", "5 -6 4 5 6 1"),
            ("-= -UA QA= 5UB -QB=", "-1 -1 -5"),
            ("0^_= 2+3^_= 1^_+5=", "-1 -6 3"),
            (
                "9223372036854775807UA QA= QA+1= QA+1/-1=",
                "9223372036854775807 -9223372036854775808 -9223372036854775808",
            ),
            ("1/0", "?DIV"),
            ("*2=", "?IFE"),
            ("1+=", "?IFE"),
            ("1+*2=", "?IFE"),
            ("1*-=", "?IFE"),
            ("(1+)", "?IFE"),
            ("1,T", "?IFE"),
            ("^_", "?IFE"),
            ("1)", "?MLP"),
        ],
    );
}

#[test]
fn missing_values() {
    check(
        "",
        &[
            ("=", "?NAE"),
            ("UA", "?NAU"),
            ("\"E'", "?NAQ"),
            ("<;>", "?NAS"),
            (",1", "?NAC"),
            ("()", "?NAP"),
            ("1(=", "?NAE"),
        ],
    );
}

#[test]
fn operands() {
    check(
        "abc",
        &[
            ("C .= Z= B= HUAUB QA= QB=", "1 3 0 3 0"),
            ("^^a= ^^^= ^^$= ^^ = \x1e@=", "97 94 27 32 64"),
            ("^^\n=", "13"),
            ("@^UA/four/ 1+:QA= 7:QA=", "5 4"),
            ("1,(2+1)T .,.+1T", "bca"),
        ],
    );
}

#[test]
fn parentheses_keep_both_values_of_a_pair() {
    check(
        "one\ntwo\n",
        &[
            ("(1,3)T ((1,3))T (1,2)+1T", "nenene"),
            ("(1,2)K HT", "oe two"),
            ("(H)XA :QA=", "10"),
            ("Stw$ (^Y)T", "tw"),
            ("@^UA/1,3/ (MA)T 1+MAT 1+1,3T", "neee"),
            ("(1,)", "?IFE"),
        ],
    );
}

#[test]
fn a_value_stays_until_it_is_taken_or_discarded() {
    check(
        "",
        &[
            ("7 \n ' [A ]A =", "7"),
            ("7MA=", "7"),
            ("1 2= 1(2)= 1Z=", "2 2 0"),
            ("7$=", "?NAE"),
            ("7!t!=", "?NAE"),
            ("0\"E7|'=", "?NAE"),
            ("1<7>=", "?NAE"),
            ("7^A␁=", "?NAE"),
            ("7F''=", "?NAE"),
            ("7F||=", "?NAE"),
            ("1<7F>>=", "?NAE"),
            ("<'QA= %A-2; 7F<>", "0 1"),
        ],
    );
}

#[test]
fn a_command_takes_the_whole_expression() {
    check(
        "abc",
        &[
            ("2U1 Q1-0A=", "99"),
            ("1UA 0A-QA=", "96"),
            ("@^UA/xyz/ 1+1QA=", "122"),
        ],
    );
}

#[test]
fn a_pending_value_decides_a_command_at_run_time() {
    check(
        "12",
        &[
            ("@^UM/A/ 1MM= MM", "50 ?NFI"),
            ("5UA @^UA/x/ @^UM/QA=/ MM 0MM", "5 120"),
            ("@^UM/\\/ MM= 7MM HT", "12 127"),
            ("@^UM/@I||/ MM 65MM HT", "A12"),
            ("@^UM/@:^UA||/ MM 65MM :GA", "A"),
            ("@^UM/Oa,b$ !a!1= !b!2= !a,b!3=/ MM 1MM", "3 2 3"),
            ("@^UM/^X/ -1MM MM=", "-1"),
            ("@^UM/^R/ 8MM MM=", "8"),
        ],
    );
}

#[test]
fn characters_and_numbers_in_the_buffer() {
    check(
        "ab",
        &[(
            "0A= 1A= 2A= -1A= C -A= ZJ 0A= 9223372036854775807A=",
            "97 98 -1 -1 97 -1 -1",
        )],
    );
    check("-12+3 x", &[("\\= .= \\= \\= .=", "-12 3 3 0 5")]);
    check("", &[("-45\\ .= ^S= HT", "3 -3 -45")]);
}

#[test]
fn registers() {
    check(
        "one\ntwo\n",
        &[
            ("QZ= :QZ= Q0= Q.9=", "0 0 0 0"),
            ("5UA @^UA/t/ QA= 6UA :GA", "5 t"),
            ("3,4UA= QA=", "3 4"),
            ("%A= 5%A= -%A= 10+%A=", "1 6 5 16"),
            ("^UAab$ :^UAc$ 0QA= 2QA= 3QA= -1QA=", "97 99 -1 -1"),
            ("@^UA/old/ 65@^UA// 66@:^UA// :GA", "AB"),
            ("65@^UA/x/", "?IIA"),
            ("C XA .= :GA 0XA :GA 0,2:XA :GA", "1 ne ooon"),
            ("@^UA/x/ C GA .= ^S= 0,3T", "2 -1 oxn"),
            ("1UA @^UA/t/ [A 2UA @^UA/u/ ]B QB= :GB :GA", "1 tu"),
            ("[A :]B= 5UB :]B= QB=", "-1 0 5"),
            ("]A", "?PES"),
        ],
    );
}

#[test]
fn local_registers() {
    check(
        "",
        &[
            ("1U.A 2UA Q.A= QA=", "1 2"),
            (
                "1U.A @^U.A/t/ @^UM/Q.A= :Q.A= 2U.A/ MM MM Q.A=",
                "0 0 0 0 1",
            ),
            ("@^UM/%.A=/ :MM :MM Q.A=", "1 2 2"),
            ("@^U.M/%.A=/ M.M M.M", "1 2"),
            ("@^UN/5U.B/ @^UM/:MN Q.B=/ MM Q.B=", "5 0"),
        ],
    );
}

#[test]
fn calls() {
    check(
        "",
        &[
            ("@^UM/UAUB/ 1,2MM QA= QB=", "2 1"),
            ("@^UM/3,4/ MMUAUB QA= QB=", "4 3"),
            (
                "@^UM/5UA 2<> $ QA*2/ 1+MM= 2*(MM)= -MM= 1,MMUAUB QB=",
                "11 20 -10 1",
            ),
            ("@^UM/1= @^UM|2=| 3=/ MM MM", "1 3 2"),
            ("@^UM/1=/ MM @:^UM/2=/ MM", "1 1 2"),
            ("@^UM/<7$$ 1=>/ MM= 3<MM:=>", "7 777"),
            ("@^UM/7^[^[ 1=/ MM=", "7"),
            ("@^UM/7$ $ 1=/ MM", "1"),
            ("Ia$$ 1=", "1"),
            ("@^UM/1= $$ 2=/ MM", "1"),
            ("@^UM/%A-100\"L MM'/ MM QA=", "100"),
            ("@^UN/<^C>/ @^UM/MN 1=/ 2= MM 3=", "2"),
        ],
    );
}

#[test]
fn radixes() {
    check(
        "",
        &[
            ("255= 255== 255=== 1:= 8:== 11:===", "255 377 FF 110B"),
            ("-1===", "FFFFFFFFFFFFFFFF"),
            ("^R= ^O ^R= 10= ^D 10= 16^R ^R= 10=", "10 8 8 10 16 16"),
            ("16^R 0FF= 1a= 0A\\ HT", "255 26 A"),
            ("@I/fF 78/ J 16^R \\= C ^O \\=", "255 7"),
            ("^O 10\\ HT", "10"),
            ("2^R", "?IRA"),
            ("^O 18", "?ILN"),
        ],
    );
}

#[test]
fn hexadecimal_digits_may_be_commands_in_another_radix() {
    check(
        "abc",
        &[
            ("@^UM/0A=/ MM 16^R MM ^D MM", "97 10 97"),
            (
                "16^R 0FC= 0FD= 0EB= 2<1E=> 1\"E 1= | 0FB= '",
                "252 253 235 30 30 251",
            ),
            ("16^R 0F<%A$> QA=", "15"),
            ("16^R 0FCUA <%B-3; Ot$ 9= !t! QB=>", "1 2"),
            ("16^R 0F@I// ^D 0J 0A=", "15"),
            ("16^R 0A-0A\"E 1='", "1"),
        ],
    );
}

#[test]
fn reading_a_number_sets_the_last_length() {
    check("+12x-", &[("\\$ ^S= \\$ ^S= C \\= ^S=", "-3 0 0 -1")]);
}

#[test]
fn a_register_command_without_at_sign_reads_no_text_after_a_value() {
    check(
        "",
        &[
            ("65^UA 66:^UA$ 67:^UA:GA", "ABC"),
            ("65^UA1= Ix$ :GA HT", "1 Ax"),
            ("65^U.A :G.A", "A"),
            ("@^UM/^UA1=$/ MM :GA 65MM :GA", "1=1 A"),
            ("^UAopen", "?UTC"),
            ("65^UA$$ 1=", "1"),
            ("65^UA 0\"N 1= | 2= '", "2"),
            ("2<65:^UA 66:^UA> :GA", "ABAB"),
            ("16^R 41^UA 4A:^UA :GA", "AJ"),
            ("@^UM/65^UA 1=/ MM MM", "1 1"),
            ("65^UA :1@S/$/=", "0"),
        ],
    );
}

#[test]
fn skipping_that_command_goes_on_to_the_next_escape() {
    check(
        "",
        &[
            ("1\"E 65^UA ' 1= $ ' 2=", "2"),
            ("1\"E 65^UA ' 1=", "?UTC"),
            ("<0; 65^UA > 1= $ > 2=", "2"),
            ("65^UA !a! 1= Oa$ !a! 2=", "1 2"),
            ("65^UA <!a! %B-3; QB= @O/a/> 9=", "1 2 9"),
            ("65^UA 2<@O/a/ <!a! 1= 0;> 2=> $", "1 2 1 2"),
            ("65^UA <@O/a/> $ !a! 0;", "?SNI"),
            ("65^UA !a! <@O/a/>", "?TAG"),
        ],
    );
}
