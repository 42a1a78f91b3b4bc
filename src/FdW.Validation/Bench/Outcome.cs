namespace FdW.Validation.Bench;

/// <summary>The seconds that fdw is measured against. Only a distance has those of the LAPACK lines.</summary>
internal sealed record Baseline(double Seconds, double? Lapack = null);

/// <summary>The seconds of one row: the baseline, our widest build, and AVX2 alone where that was timed.</summary>
internal sealed record Outcome(Workload Workload, Baseline Baseline, double Widest, double? Avx2 = null)
{
    public double Ratio => Baseline.Seconds / Widest;

    public double? Avx2Ratio => Baseline.Seconds / Avx2;

    /// <summary>The verdict on the slower of our builds.</summary>
    public (string Text, bool Passed) Judge() => Workload.Target.Judge(Baseline.Seconds / Math.Max(Widest, Avx2 ?? 0));
}
