using FdW.RBridge.Session;
using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>A package, and how R is set up to run it.</summary>
internal sealed record Contender(string Package)
{
    public static Contender Ours { get; } = new("fdw");

    public static Contender Reference { get; } = new(GoldenSession.Reference);

    /// <summary>Our threads, or those of another package's BLAS; null for the default.</summary>
    public int? Threads { get; init; }

    /// <summary>Another package's OpenBLAS kernel; null lets OpenBLAS choose.</summary>
    public string? Kernel { get; init; }

    /// <summary>Our instruction set; null lets the package choose.</summary>
    public string? InstructionSet { get; init; }

    /// <summary>An R library that is searched before the usual ones.</summary>
    public string? Library { get; init; }

    public int Workers { get; init; }

    public bool IsOurs => Package == Ours.Package;

    public bool IsReference => Package == GoldenSession.Reference;

    public BenchSession Start()
    {
        var environment = new Dictionary<string, string?>();
        if (!IsOurs)
        {
            environment["OPENBLAS_CORETYPE"] = Kernel;
            environment["OPENBLAS_L2_SIZE"] = null;
            environment["OPENBLAS_NUM_THREADS"] = Threads?.ToString(provider: null);
        }
        if (InstructionSet is not null)
            environment["FDW_ISA"] = InstructionSet;
        if (Library is not null)
            environment["R_LIBS"] = $"{Library}{Path.PathSeparator}{Environment.GetEnvironmentVariable("R_LIBS")}";

        var session = new GoldenSession(new RSessionOptions { Environment = environment });
        foreach (var script in new[] { "workloads.R", "independent.R", "bench.R", "sparse.R" })
            session.Load(script);
        if (IsOurs && Threads is { } threads)
            session.R.Call("options", RValue.NamedList(("fdw.threads", threads)));
        if (Workers > 0)
            session.R.Call("start_workers", Workers);
        return new BenchSession(this, session);
    }
}
