use adfor_opt::dead_code::remove_dead_stores;
use adfor_opt::scalar::{eliminate_common_subexpressions, fold_quotients, propagate_copies};

use crate::{assert_keeps, assert_rewrites};

#[test]
fn dead_stores_go() {
    assert_rewrites(remove_dead_stores, "t1 = x; t2 = t1*t1; t1 = y; x = t1", "t1 = y; x = t1");
    assert_rewrites(remove_dead_stores, "t1 = x; if (t1 .gt. 0) t2 = 1; y = 2", "y = 2");
    let sum = "t1 = 0; do i = 1, n; t1 = t1 + a(i); b(i) = 1; end do";
    assert_rewrites(remove_dead_stores, sum, "do i = 1, n; b(i) = 1; end do");
}

#[test]
fn stores_that_may_be_read_stay() {
    for code in [
        "u = x",
        "t1 = f(x)",
        "t1 = rand()",
        "common /c/ t1; t1 = x",
        "save t1; t1 = x",
        "equivalence (t1, u); t1 = x; y = u",
        "namelist /g/ t1; t1 = x; write (*, g)",
        "t1 = x; call use(t1)",
        "t1 = 0; do i = 1, n; a(i) = t1; t1 = b(i); end do",
        "t1 = 0; 10 x = x + t1; t1 = 1; if (x .lt. 9) go to 10",
        "t1 = x; if (y .gt. 0) t1 = y; x = t1",
    ] {
        assert_keeps(remove_dead_stores, code);
    }
}

#[test]
fn equal_temporaries_merge() {
    let before = "t1 = 1/x; t2 = 1/x; t3 = t1*y; t4 = t2*y; y = t3 + t4";
    assert_rewrites(eliminate_common_subexpressions, before, "t1 = 1/x; t3 = t1*y; y = t3 + t3");
    for code in [
        "t1 = 1/x; x = 2; t2 = 1/x; y = t1 + t2",
        "t1 = 1/a(1); b(n) = 2; t2 = 1/a(1); y = t1 + t2",
        "t1 = 1/x; u = f(x); t2 = 1/x; y = t1 + t2",
        "t1 = 1/x; t2 = 1/x; call use(t1, t2)",
        "t1 = 1/x; t2 = 1/x; t1 = 3; y = t1 + t2",
        "double precision t2; t1 = 1/x; t2 = 1/x; y = t1 + t2",
    ] {
        assert_keeps(eliminate_common_subexpressions, code);
    }
}

#[test]
fn copies_are_propagated() {
    assert_rewrites(propagate_copies, "u = 2*x; t1 = u; t2 = t1; y = t2*t1", "u = 2*x; y = u*u");
    assert_rewrites(propagate_copies, "t1 = x*x; a(n) = t1", "a(n) = x*x");
    for code in [
        "u = 2*x; t1 = u; u = 3; y = t1*u",
        "u = 2*x; t1 = u; if (x .gt. 0) u = 3; y = t1*u",
        "t1 = x; a(1) = 2; y = 2*t1",
        "t1 = x*x; a(n) = t1; y = 2*t1",
        "u = 2*x; t1 = u; y = f(t1)*u",
        "double precision u, v; u = x; t1 = u; y = 2*t1; t2 = u*u; v = t2",
    ] {
        assert_keeps(propagate_copies, code);
    }
}

#[test]
fn quotients_with_a_remainder_are_folded() {
    assert_rewrites(fold_quotients, "n = 7/2 + 8/2 + n/2", "n = 3 + 8/2 + n/2");
    assert_keeps(fold_quotients, "n = digits(x)/5");
}
