using FdW.RBridge.Session;

namespace FdW.Validation.Tests;

/// <summary>What a test needs from outside the repository. Its absence skips the test, except in CI, where it fails.</summary>
internal static class Needs
{
    public static RSession R(RSessionOptions options = null)
    {
        try
        {
            return new RSession(options);
        }
        catch (RNotFoundException missing)
        {
            throw Missing(missing.Message);
        }
    }

    public static Exception Missing(string reason) =>
        Environment.GetEnvironmentVariable("CI") == "true" ? new InvalidOperationException(reason) : new SkipException(reason);
}
