//! `--parallel`, and output that several threads call at once.

use crate::runtime::THREADED;
use crate::sandbox::Sandbox;
use crate::{FLAGS, MPIEXEC, MPIFC};

const JOB: &str = "adfor gen --quiet --separator _ --indep x,c --dep f --pmax 2 model.f";
const JOBS: [(&str, &str); 3] = [
    ("f", "--driver jacobian,hessian,hessvec,sparse-jacobian,sparse-hessian"),
    ("r", "--mode reverse --driver jacobian,hessian,hessvec,sparse-hessian"),
    ("t", "--driver tensor --order 3"),
];

#[test]
fn threads_and_ranks_give_the_serial_bits() {
    let sandbox = Sandbox::with(&[
        ("model.f", include_str!("programs/model.f")),
        ("main.F90", include_str!("programs/drivers.F90")),
    ]);
    sandbox.output(&format!("gfortran {FLAGS} -c model.f"));
    let build = |name: &str, option: &str, compiler: &str| {
        for (entry, drivers) in JOBS {
            sandbox.output(&format!("{JOB} --entry {entry} {drivers} {option} -o {entry}.f"));
        }
        sandbox.output(&format!("{compiler} {FLAGS} -D{name} main.F90 f.f r.f t.f model.o {} -o {name}", *THREADED));
    };
    build("SERIAL", "", "gfortran");
    let serial = sandbox.output("OMP_NUM_THREADS=4 ./SERIAL");
    assert_eq!(serial.matches("model ran").count(), 10, "{serial}");

    build("THREADS", "--parallel threads", "gfortran");
    assert_eq!(sandbox.output("cat f.f r.f t.f").matches("c$omp parallel do").count(), 10);
    for threads in [1, 3, 16] {
        assert_eq!(sandbox.output(&format!("OMP_NUM_THREADS={threads} ./THREADS")), serial);
    }

    build("RANKS", "--parallel mpi", MPIFC);
    assert_eq!(sandbox.output("cat f.f r.f t.f").matches("All ranks must call it").count(), 10);
    // The reverse Jacobian has two sweeps, so that the third rank has none.
    sandbox.output(&format!("{MPIEXEC} 3 -outfile-pattern out%r ./RANKS"));
    for rank in 0..3 {
        assert_eq!(sandbox.output(&format!("cat out{rank}")), serial);
    }
}

#[test]
fn sweeps_that_cannot_run_apart_are_refused() {
    let refusal = |statements: &str, options: &str| {
        let source = format!(
            "      subroutine top(x, f, w)\n      real x(40), w(*)\n{statements}\n      f = x(1)*s\n      end\n"
        );
        let outcome = Sandbox::with(&[("a.f", &source)]).run(&format!("adfor gen --indep x --dep f a.f {options}"));
        (outcome.status, outcome.stderr)
    };
    let threads = "--driver jacobian --parallel threads";
    for (statements, options, status, text) in [
        ("      common /b/ s\n      s = 2", threads, 1, "writes `s`"),
        ("      save s\n      s = 2", threads, 1, "writes `s`"),
        ("      read *, s", threads, 1, "would need this input"),
        ("      w(1) = 2", threads, 1, "to give each thread a copy"),
        ("      call mpi_barrier(0, i)", "--driver jacobian --parallel mpi", 1, "calls `mpi_barrier`"),
        ("      s = 2", "--driver gradient --parallel mpi", 2, "needs a driver"),
    ] {
        let (found, message) = refusal(statements, options);
        assert!(found == Some(status) && message.contains(text), "{statements}\n{message}");
    }
}
