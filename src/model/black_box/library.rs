//! `blackbox_dll`: a shared library with the functions that MiniZinc's handbook prescribes.
//!
//! The model that names a library vouches that its functions have these types and keep to their arrays.

use std::ffi::{CString, c_char, c_void};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use libloading::Library;

use super::{Numbers, Source};

type Handle = *mut c_void;
type Call = unsafe extern "system" fn(Handle, *const i64, usize, *const f64, usize, *mut i64, usize, *mut f64, usize);
type Init = unsafe extern "system" fn(*const *const c_char, usize) -> Handle;
type Duplicate = unsafe extern "system" fn(Handle) -> Handle;
type Free = unsafe extern "system" fn(Handle);

/// The functions are valid as long as the library is loaded. The optional ones are set only if there is `fzn_init`.
struct Functions {
    call: Call,
    duplicate: Option<Duplicate>,
    free: Option<Free>,
    /// The library may keep pointers to them.
    _arguments: Vec<CString>,
    _library: Library,
}

/// Owns a handle from `fzn_init` or `fzn_clone`, or null if the library has no state.
pub struct Instance {
    functions: Arc<Functions>,
    handle: Handle,
}

// SAFETY: the handbook lets any thread use an instance, one at a time, and `Instance` is not `Sync`.
unsafe impl Send for Instance {}

impl Instance {
    pub fn load(source: &Source) -> Result<Self> {
        let arguments = source.arguments.iter().map(|argument| CString::new(&**argument));
        let arguments: Vec<CString> = arguments.collect::<Result<_, _>>().context("an argument holds a zero byte")?;
        let pointers = Vec::from_iter(arguments.iter().map(|argument| argument.as_ptr()));
        // SAFETY: the symbols have the handbook's types, and are kept only together with the library.
        unsafe {
            let library = Library::new(&*source.path).context("cannot load it")?;
            let call = *library.get::<Call>("fzn_blackbox").context("it has no `fzn_blackbox`")?;
            let init = library.get::<Init>("fzn_init").ok().map(|symbol| *symbol);
            let duplicate = init.and(library.get::<Duplicate>("fzn_clone").ok().map(|symbol| *symbol));
            let free = init.and(library.get::<Free>("fzn_free").ok().map(|symbol| *symbol));
            ensure!(init.is_none() || duplicate.is_some(), "it has `fzn_init` but no `fzn_clone`");
            let handle = init.map_or(std::ptr::null_mut(), |init| init(pointers.as_ptr(), pointers.len()));
            let functions = Functions { call, duplicate, free, _arguments: arguments, _library: library };
            Ok(Self { functions: Arc::new(functions), handle })
        }
    }

    pub fn duplicate(&self) -> Self {
        // SAFETY: the handle is live, and no other thread has it.
        let handle = self.functions.duplicate.map_or(self.handle, |duplicate| unsafe { duplicate(self.handle) });
        Self { functions: Arc::clone(&self.functions), handle }
    }
}

impl super::Instance for Instance {
    fn call(&mut self, Numbers { ints, floats }: &Numbers, output: &mut Numbers) -> Result<()> {
        // SAFETY: the handle is live, and each pointer goes with the length of its array.
        unsafe {
            (self.functions.call)(
                self.handle,
                ints.as_ptr(),
                ints.len(),
                floats.as_ptr(),
                floats.len(),
                output.ints.as_mut_ptr(),
                output.ints.len(),
                output.floats.as_mut_ptr(),
                output.floats.len(),
            );
        }
        Ok(())
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(free) = self.functions.free {
            // SAFETY: each handle has one owner, so it is freed once.
            unsafe { free(self.handle) }
        }
    }
}
