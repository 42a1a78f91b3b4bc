using FdW.NativeRunner;

var outcomes = args switch
{
    ["kernels", var filter] => KernelSuite.Run(filter),
    ["golden", var folder] => GoldenSuite.Run(folder),
    _ => null,
};
if (outcomes is null)
{
    Console.Error.WriteLine("Arguments: kernels REGULAR-EXPRESSION | golden FOLDER");
    return 2;
}

Console.WriteLine($"The kernels use {Simd.Name}, and {new FdW.Execution().Threads} threads unless a test chooses.");
var (passed, failed) = (0, 0);
foreach (var (status, text) in outcomes)
{
    Console.WriteLine($"{status switch { Status.Passed => "ok", Status.Failed => "FAILED", _ => "skipped" }} {text}");
    if (status == Status.Passed) passed++;
    if (status == Status.Failed) failed++;
}
Console.WriteLine($"{passed} passed, {failed} failed");
return failed == 0 && passed > 0 ? 0 : 1;
