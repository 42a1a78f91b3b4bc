namespace FdW;

/// <summary>
/// The input was well formed, but what was asked for does not exist or could not be computed. The message says why.
/// </summary>
public sealed class NumericalFailureException(string message) : Exception(message);
