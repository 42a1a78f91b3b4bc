namespace FdW.RBridge.Session;

/// <summary>A failure of R, or of the code that it ran.</summary>
public abstract class RException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The code raised an R error, whose message this carries. The session can go on.</summary>
public sealed class REvaluationException(string message) : RException(message);

/// <summary>R is not installed, or not where the options say.</summary>
public sealed class RNotFoundException(string message, Exception cause) : RException(message, cause);

/// <summary>R did not answer in time, and has been stopped.</summary>
public sealed class RTimeoutException(string message) : RException(message);

/// <summary>The R process crashed, quit or was killed.</summary>
public sealed class RExitedException(string message) : RException(message);
