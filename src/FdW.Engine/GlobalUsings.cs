global using FdW.Kernels;
global using Mat = FdW.Kernels.Block<double>;
