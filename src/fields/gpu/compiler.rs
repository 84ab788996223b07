//! The shader compilers, and how they differ in speed and thread safety.

use wgpu::Dx12Compiler;

/// The compiler of an adapter's kernels. Direct3D has two, and the other APIs leave compiling to the driver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Compiler {
    #[default]
    Driver,
    /// `dxcompiler.dll`, if it lies beside the program or on the `PATH`.
    Dxc,
    /// FXC is part of Windows, and is ten times as slow as DXC.
    Fxc,
}

impl Compiler {
    /// The compilers to try in turn, given what `WGPU_DX12_COMPILER` asks for. wgpu could choose one itself, but would
    /// not report which.
    pub fn for_direct3d(asked: Option<Dx12Compiler>) -> Vec<(Self, Dx12Compiler)> {
        let fxc = (Self::Fxc, Dx12Compiler::Fxc);
        match asked {
            Some(Dx12Compiler::Fxc) => vec![fxc],
            Some(Dx12Compiler::DynamicDxc { dxc_path }) if !dxc_path.is_empty() => {
                vec![(Self::Dxc, Dx12Compiler::DynamicDxc { dxc_path })]
            }
            _ => vec![(Self::Dxc, Dx12Compiler::default_dynamic_dxc()), fxc],
        }
    }

    /// Whether several threads may compile at once. GL has one context. DXC's compiler object is not thread-safe, and
    /// wgpu keeps only one.
    pub fn compiles_in_parallel(self, api: &str) -> bool {
        self != Self::Dxc && api != "Gl"
    }

    /// An estimate of the seconds needed to compile a job's kernels. FXC takes 0.4 to 3.5 s for each, and DXC a tenth
    /// of that.
    pub fn seconds(self) -> f64 {
        match self {
            Self::Driver => 0.1,
            Self::Dxc => 0.8,
            Self::Fxc => 3.6,
        }
    }

    /// The text that names this compiler after a driver's name.
    pub fn mention(self) -> &'static str {
        match self {
            Self::Driver => "",
            Self::Dxc => " with DXC",
            Self::Fxc => " with FXC",
        }
    }

    /// What else to try when a device fails.
    pub fn alternative(self) -> Option<&'static str> {
        match self {
            Self::Driver => None,
            Self::Dxc => Some("set WGPU_DX12_COMPILER=fxc, in case dxcompiler.dll is older than 1.8.2502"),
            Self::Fxc => Some("put Microsoft's dxcompiler.dll beside the program, to compile with DXC"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Compiler::*, *};

    #[test]
    fn direct3d_takes_dxc_if_it_loads_unless_the_user_has_chosen() {
        let file = |(compiler, setting)| match (compiler, setting) {
            (Dxc, Dx12Compiler::DynamicDxc { dxc_path }) => dxc_path,
            (Fxc, Dx12Compiler::Fxc) => "fxc".into(),
            other => panic!("{other:?}"),
        };
        let tried = |asked: Option<&str>| {
            Vec::from_iter(Compiler::for_direct3d(asked.map(|text| text.parse().unwrap())).into_iter().map(file))
        };
        assert_eq!([None, Some(""), Some("auto"), Some("staticdxc")].map(tried), [["dxcompiler.dll", "fxc"]; 4]);
        assert_eq!(["FXC", "dxc", "d:/dxc.dll"].map(Some).map(tried), [["fxc"], ["dxcompiler.dll"], ["d:/dxc.dll"]]);
    }

    #[test]
    fn only_gl_and_dxc_take_one_kernel_at_a_time() {
        let all = [(Driver, "Vulkan"), (Driver, "Metal"), (Fxc, "Dx12"), (Dxc, "Dx12"), (Driver, "Gl")];
        assert_eq!(all.map(|(compiler, api)| compiler.compiles_in_parallel(api)), [true, true, true, false, false]);
    }
}
