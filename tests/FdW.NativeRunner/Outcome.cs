namespace FdW.NativeRunner;

internal enum Status
{
    Passed,
    Failed,
    Skipped,
}

/// <param name="Text">The name of the test, and then the reason if it did not pass.</param>
internal sealed record Outcome(Status Status, string Text);
