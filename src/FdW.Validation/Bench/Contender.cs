using System.Diagnostics;
using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>A package, and how R is set up to run it. Each measurement starts a fresh R, so that peak memory is its own.</summary>
internal sealed record Contender(string Package)
{
    public static Contender Ours { get; } = new("fdw");

    public static Contender Reference { get; } = new(GoldenSession.Reference);

    /// <summary>Our threads, or those of the reference's BLAS; null for the default.</summary>
    public int? Threads { get; init; }

    /// <summary>The reference's OpenBLAS kernel; null lets OpenBLAS choose.</summary>
    public string? Kernel { get; init; }

    /// <summary>Our instruction set; null lets the package choose.</summary>
    public string? InstructionSet { get; init; }

    public int Workers { get; init; }

    private bool IsReference => Package == GoldenSession.Reference;

    public GoldenSession Start()
    {
        var environment = new Dictionary<string, string?>();
        if (IsReference)
            environment = new() { ["OPENBLAS_CORETYPE"] = Kernel, ["OPENBLAS_L2_SIZE"] = null, ["OPENBLAS_NUM_THREADS"] = Threads?.ToString(provider: null) };
        if (InstructionSet is not null)
            environment["FDW_ISA"] = InstructionSet;

        var session = new GoldenSession(new RSessionOptions { Environment = environment });
        session.Load("bench.R");
        if (!IsReference && Threads is { } threads)
            session.R.Call("options", RValue.NamedList(("fdw.threads", threads)));
        if (Workers > 0)
            session.R.Call("start_workers", Workers);
        return session;
    }

    /// <param name="budget">The seconds to spend on repeats; zero for a single call.</param>
    public Timing Time(GoldenSession session, Case @case, double budget)
    {
        var call = Workers > 0 ? @case.With("use.future", true) : @case;
        var seconds = session.CallWithData("time_case", call.ToR(), Package, budget).AsDouble();
        using var process = Process.GetProcessById(session.R.ProcessId);
        return new Timing(seconds, process.PeakWorkingSet64);
    }

    public Measurement Measure(Case @case, double budget = 2)
    {
        using var session = Start();
        var timing = Time(session, @case, budget);
        // The observed statistic costs as much as a replicate.
        var perUnit = timing with { Seconds = timing.Seconds / (@case.Function == "wassersteinTest" ? @case.Get("B", 0) + 1 : 1) };
        return new Measurement(perUnit, Field.ReadAll(session.R.Call("last_fields", IsReference)));
    }
}

internal sealed record Measurement(Timing Timing, Dictionary<string, Field> Fields);

/// <param name="PeakBytes">The largest resident size of the whole R process, data included.</param>
internal sealed record Timing(double Seconds, long PeakBytes)
{
    public string Time => Seconds switch
    {
        < 1e-3 => $"{Seconds * 1e6:g3} µs",
        < 1 => $"{Seconds * 1e3:g3} ms",
        < 100 => $"{Seconds:g3} s",
        _ => $"{Seconds:0} s",
    };

    public string Memory => $"{PeakBytes / 1e6:0} MB";
}
