//! Columns, encodings, INCLUDE and preprocessor output.

use adfor_syntax::ReadOptions;

use crate::{Files, check, check_with};

#[test]
fn continuation_and_comments() {
    check(
        "C one\n 1 0  x = a ! two\n* three\n\n     !+b\n   ! four\n     0y = 1\n      end\nc five\n",
        "Comment( one); Comment( two); Comment( three); Comment(); 10 Assign(x (Add a b)); Comment( four); \
         Assign(y 1); Comment( five)",
    );
    check("10\tx = a\n\t1+b\n\tend", "10 Assign(x (Add a b))");
}

#[test]
fn literals_are_padded_to_the_line_length() {
    let source = "      c = 'a\n     +b'\n      end";
    for (line_length, blanks) in [(Some(72), 60), (Some(132), 120), (None, 0)] {
        let expected = format!("Assign(c Text<a{}b>)", " ".repeat(blanks));
        check_with(&Files::new(source), ReadOptions { line_length, ..ReadOptions::default() }, &expected);
    }
    check("      call f(4Ha\n     +)\n      end", "Call(f [Hollerith<a   >])");
    check(format!("      c = {:>62}\n     +'b'\n      end", "'a'"), "Assign(c Text<a'b>)");
}

#[test]
fn text_past_the_last_column() {
    let line = |code: &str, rest: &str| format!("      x = {code:>62}{rest}\n      end");
    for remark in ["MAIN0010", "00000120", "SUB   10", "  ! f(x)", "&", "  a remark"] {
        check(line("a", remark), "Assign(x a)");
    }
    for code in ["+ b", "*2", "bc", "-1", ".0d0"] {
        check(line("a", code), &format!("Assign(x a); ?line-length main:1 `{code}`"));
    }
    check(line("a ! b", "+c"), "Comment( b+c); Assign(x a)");
    check(format!("{:72}MAIN0010\n      end", ""), "Comment()");
    let long = ReadOptions { line_length: Some(132), ..ReadOptions::default() };
    check_with(&Files::new(line("a", "+ b")), long, "Assign(x (Add a b))");
}

#[test]
fn files_as_people_save_them() {
    for source in [
        &b"c \xc3\xa9\r\n      x = 1\r\n      end\r\n"[..],
        b"c \xe9\r      x = 1\r      end\r",
        b"\xef\xbb\xbfc \xc3\xa9\n      x = 1\n      end",
        b"\x0cc \xe9\n\x0c      x = 1\n      end\n\x1a\0\0",
        b"c \xe9\0\0\n\0\0      x =\0 1\n      end\n",
    ] {
        check(source, "Comment( \u{e9}); Assign(x 1)");
    }
    check("", "");
    for source in [&b"\xff\xfec\0\n\0"[..], b"c\0 \0a\0", b"\x7fELF\0\0\x01"] {
        check(source, "!encoding main:1 ``");
    }
}

#[test]
fn misplaced_text() {
    check("  x = 1\n      end", "!layout main:1 `x = 1`");
    check("     x = 1\n      end", "!layout main:1 `= 1`");
    check("      x = 1\n   10+ + 2\n      end", "!layout main:2 `10`");
    check("   10\n      end", "!syntax main:1 `10`");
}

#[test]
fn openmp_lines() {
    let files = Files::new("C$OMP BARRIER\n!$    n = 2\nC$Id\nCGCC$ ivdep\n      end");
    let rest = "Comment($Id); Comment(GCC$ ivdep)";
    let options = ReadOptions { openmp: true, ..ReadOptions::default() };
    let read =
        "Directive($OMP BARRIER); OpenMp(Begin(Barrier)); Directive($    n = 2); OpenMp(Conditional(Assign(n 2)))";
    check_with(&files, options, &format!("{read}; {rest}"));
    check_with(&files, ReadOptions::default(), &format!("Comment($OMP BARRIER); Comment($    n = 2); {rest}"));
}

#[test]
fn include() {
    let including = |text: &str, expected| {
        let files = Files::new("      INCLUDE 'A.h'\nc after\n      end").with("A.h", text).with("b", "      y = 2");
        check_with(&files, ReadOptions::default(), expected);
    };
    including("      x = 1\ninclude \"b\"", "Assign(x 1); Assign(y 2); Comment( after)");
    including("\n      x = )", "!syntax A.h:2 `)`");
    including("      include 'A.h'", "!include A.h:1 `include 'A.h'`");
    including("      include 'none'", "!include A.h:1 `include 'none'`");
}

#[test]
fn line_markers_lead_to_the_original() {
    let output =
        "# 1 \"<built-in>\"\n\n# 2 \"a.F\"\n      x = *\n# 1 \"b.h\" 1\n      y = 1234 + /\n# 4 \"a.F\" 2\n      end";
    let files = Files::new(output).with("a.F", "#define N 1234\n      x = *\n#include \"b.h\"\n      end");
    let options = ReadOptions { preprocessed: true, ..ReadOptions::default() };
    check_with(&files.with("b.h", "      y = N + /"), options, "!syntax a.F:2 `*`; !syntax b.h:1 `/`");
}

#[test]
fn directives_in_plain_source() {
    check("# 1 \"a.F\"\n#pragma once\n      x = 1\n      end", "Assign(x 1)");
    check(
        "      x = 1\n#if A\n#endif\n      end\n      y = 1\n      end",
        "!preprocessor main:2 `#if A` | Assign(y 1)",
    );
    check("#define N 1\n      x = N\n      end", "!preprocessor main:1 `#define N 1`");
}
