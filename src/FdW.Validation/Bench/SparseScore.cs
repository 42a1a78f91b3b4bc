namespace FdW.Validation.Bench;

/// <summary>A package's mean relative error and mean seconds over the yardstick's data sets.</summary>
internal sealed record SparseScore(string Package, double Error, double Seconds)
{
    private static readonly Target Speed = new(50, 500);

    /// <summary>Whether the error is at most the better peer's, and the speed far above the faster peer's.</summary>
    public bool Judge(IReadOnlyList<SparseScore> peers, TextWriter output)
    {
        if (peers.Count == 0)
        {
            output.WriteLine("NOT JUDGED: no peer is installed.");
            return true;
        }
        var (better, faster) = (peers.MinBy(peer => peer.Error)!, peers.MinBy(peer => peer.Seconds)!);
        var accurate = Error <= better.Error;
        var ratio = faster.Seconds / Seconds;
        var speed = Speed.Judge(ratio);
        output.WriteLine($"Error: {Error:0.000} against {better.Error:0.000} for {better.Package}: "
            + (accurate ? "target met." : "TARGET MISSED."));
        output.WriteLine($"Speed: {Timing.ShowRatio(ratio)} that of {faster.Package} "
            + $"(floor {Speed.Floor}×, goal {Speed.Goal}×): {speed.Text}.");
        return accurate && speed.Passed;
    }
}
