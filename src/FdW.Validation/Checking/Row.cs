namespace FdW.Validation.Checking;

internal enum Verdict
{
    Agrees,
    Disagrees,
    Skipped,
}

/// <summary>The outcome of one case, shown by the field that comes nearest to its tolerance, or goes furthest past it.</summary>
internal sealed record Row(string Case, Verdict Verdict, string Note = "")
{
    public string Field { get; init; } = "";

    public double? Difference { get; init; }

    public double? Tolerance { get; init; }
}

/// <summary>The outcome of a correction case. Each value is a number, or a word such as "error".</summary>
internal sealed record CorrectionRow(string Case, Verdict Verdict, object? Reference, object? Ours, object? Independent, string Note = "");
