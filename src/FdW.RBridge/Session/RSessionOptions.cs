namespace FdW.RBridge.Session;

/// <summary>How to start R.</summary>
public sealed record RSessionOptions
{
    /// <summary>The <c>Rscript</c> program: a path, or a name to look for on <c>PATH</c>.</summary>
    public string Rscript { get; init; } = "Rscript";

    /// <summary>How long R may take to start.</summary>
    public TimeSpan StartTimeout { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How long one request may take before R is taken to hang.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(10);

    /// <summary>Environment variables for the child alone; a null value removes one.</summary>
    public IReadOnlyDictionary<string, string?> Environment { get; init; } = new Dictionary<string, string?>();
}
