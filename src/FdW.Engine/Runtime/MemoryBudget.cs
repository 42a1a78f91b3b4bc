namespace FdW.Runtime;

/// <summary>Refuses an allocation that cannot succeed, before the operating system ends the process for it.</summary>
internal static class MemoryBudget
{
    const double AlwaysAllowed = 64e6;

    // The rest is left to the host and the operating system.
    const double UsableShare = 0.9;

    // The most entries that aligning an array to a cache line can add.
    const int Padding = 64;

    /// <summary>The machine's memory, or the container's limit if that is lower.</summary>
    /// <remarks>
    /// In a container, what the collector calls available is only its own share, three quarters. Work space and R's
    /// results lie outside that share. Its threshold of high load is a known percentage of the whole.
    /// </remarks>
    public static double Total
    {
        get
        {
            var memory = GC.GetGCMemoryInfo();
            return GC.GetConfigurationVariables().GetValueOrDefault("GCHighMemPercent") is long percent and > 0
                ? memory.HighMemoryLoadThresholdBytes * 100.0 / percent
                : memory.TotalAvailableMemoryBytes;
        }
    }

    /// <summary>Checks the work space of all threads together.</summary>
    public static void RequireWorkSpace(long bytes)
    {
        if (bytes > AlwaysAllowed && bytes + GC.GetTotalMemory(forceFullCollection: false) > UsableShare * Total)
            throw new InsufficientMemoryException(
                $"The computation needs at least {bytes / 1e9:0.0#} GB of work space, " +
                "which does not fit in memory. Use a coarser grid or fewer threads.");
    }

    /// <summary>Refuses what would not fit, with the advice that suits its cause.</summary>
    public static void Require(double bytes, string what, string advice)
    {
        if (bytes > AlwaysAllowed && bytes > UsableShare * Total)
            throw new InsufficientMemoryException(
                $"{what} need {bytes / 1e9:0.0#} GB, which does not fit in memory. {advice}");
    }

    /// <summary>Each replicate has some numbers, which are held once here and once in the result.</summary>
    public static void RequireReplicates(int count, int numbers = 1) =>
        Require(2.0 * sizeof(double) * count * numbers, $"{count} replicates", "Ask for fewer replicates.");

    public static void RequireMatrix(int rows, int columns, int entryBytes = sizeof(double))
    {
        var entries = (double)rows * columns;
        var bytes = entries * entryBytes;
        if (bytes > AlwaysAllowed && (entries > Array.MaxLength - Padding || bytes > Total))
            throw new InsufficientMemoryException(
                $"A {rows} x {columns} matrix needs {bytes / 1e9:0.0#} GB, which does not fit in memory. " +
                "Keep covariances as factors, or use a coarser grid.");
    }
}
