using System.Runtime.InteropServices;

namespace FdW.Runtime;

/// <summary>
/// On Linux, the first touch of large memory in small pages can cost more than the arithmetic done on it.
/// </summary>
internal static unsafe partial class HugePages
{
    public const int Size = 2 << 20;

    // MADV_HUGEPAGE in <sys/mman.h>.
    const int Advice = 14;

    /// <summary>Asks for huge pages in the part of a range that can have them. A refusal does no harm.</summary>
    public static void Prefer(void* address, long bytes)
    {
        nint start = ((nint)address + Size - 1) & -Size, end = ((nint)address + (nint)bytes) & -Size;
        if (OperatingSystem.IsLinux() && end > start) _ = Advise(start, end - start, Advice);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint address, nint length, int advice);
}
