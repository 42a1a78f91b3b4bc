using System.Runtime.InteropServices;

namespace FdW.RBridge.Exports;

// These mirror r-package/src/abi.h, field for field.

internal enum ValueKind
{
    Double,
    Integer,
    Text,
    Texts,
}

internal enum Notice
{
    Progress,
    Message,
    Warning,
    Error,
}

/// <summary>One R vector, array or string, borrowed for the length of a call.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeValue
{
    public byte* Name;
    public void* Data;
    public ValueKind Kind;
    public int Rows, Columns, Slices;
}

/// <summary>
/// The ways back into R. Each may be used on R's thread only, and fails (null or 0) once R wants to unwind.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeHost
{
    public delegate* unmanaged<NativeHost*, byte*, ValueKind, int, int*, void*> Allocate;
    public delegate* unmanaged<NativeHost*, int, int, int, double*, int*, int> Sample;
    public delegate* unmanaged<NativeHost*, Notice, byte*, double, int> Notify;
    public int ProcessId;
}
