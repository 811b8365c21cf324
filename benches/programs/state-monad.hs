import Bytes
import Control.Monad (ap, liftM)

data Number = Z | Even Number | Odd Number

one :: Number
one = Odd Z

isZero :: Number -> Bool
isZero Z = True
isZero _ = False

next, half, parity :: Number -> Number
next Z = one
next (Even n) = Odd n
next (Odd n) = Even (next n)
half Z = Z
half (Even n) = n
half (Odd n) = n
parity (Odd _) = one
parity _ = Z

add :: Number -> Number -> Number
add Z b = b
add a Z = a
add (Even x) (Even y) = Even (add x y)
add (Even x) (Odd y) = Odd (add x y)
add (Odd x) (Even y) = Odd (add x y)
add (Odd x) (Odd y) = Even (next (add x y))

below :: Number -> Number -> Number -> Number
below ifSame Z b = if isZero b then ifSame else one
below _ _ Z = Z
below ifSame (Even x) (Even y) = below ifSame x y
below _ (Even x) (Odd y) = below one x y
below _ (Odd x) (Even y) = below Z x y
below ifSame (Odd x) (Odd y) = below ifSame x y

data Store = Cell Number | Fork Store Store

fetch :: [Bit] -> Store -> Number
fetch (bit : rest) (Fork l r) = fetch rest (if bit == O then l else r)
fetch [] (Cell n) = n

update :: [Bit] -> Number -> Store -> Store
update [] x _ = Cell x
update (O : rest) x (Fork l r) = Fork (update rest x l) r
update (I : rest) x (Fork l r) = Fork l (update rest x r)

newtype State a = State {run :: Store -> (a, Store)}

instance Functor State where fmap = liftM

instance Applicative State where
  pure x = State (\s -> (x, s))
  (<*>) = ap

instance Monad State where
  m >>= f = State (\s -> case run m s of (x, s') -> run (f x) s')

data Expr
  = Number Number
  | Get [Bit]
  | Set [Bit] Expr
  | Unary (Number -> Number) Expr
  | Binary (Number -> Number -> Number) Expr Expr
  | If Expr Expr Expr
  | While Expr Expr

eval :: Expr -> State Number
eval e = case e of
  Number n -> pure n
  Get v -> State (\s -> (s, s)) >>= pure . fetch v
  Set v a -> eval a >>= \x -> State (\s -> (Z, update v x s))
  Unary f a -> eval a >>= pure . f
  Binary f a b -> eval a >>= \x -> eval b >>= pure . f x
  If c a b -> eval c >>= \x -> eval (if isZero x then b else a)
  While c body -> eval c >>= \x -> if isZero x then pure Z else eval body >> eval e

parse :: (Expr -> [Byte] -> a) -> [Byte] -> a
parse k (byte : rest) = case byte of
  _ : I : _ -> k (Get (path byte)) rest
  [_, _, _, O, O, O, _, I] -> digits Z rest
  [_, _, _, O, O, I, _, _] -> unary (Unary parity)
  [_, _, I, O, I, _, _, O] -> binary While
  [_, _, _, O, I, _, _, I] -> binary (Binary add)
  [_, _, _, I, _, O, _, _] -> binary (Binary (\_ y -> y))
  [_, _, _, I, _, I, O, O] -> binary (Binary (below Z))
  [_, _, _, I, _, I, O, I] -> parse (k . Set (path (head rest))) (tail rest)
  [_, _, _, I, _, I, I, O] -> unary (Unary half)
  [_, _, _, I, _, I, I, I] -> parse (\c -> parse (\x -> parse (k . If c x))) rest
  _ -> parse k rest
  where
    path (_ : _ : _ : _ : _ : low) = low
    unary make = parse (k . make) rest
    binary make = parse (\x -> parse (k . make x)) rest
    digits n ([_, _, _, I, O, _, _, h] : more) = digits (if h == O then Even n else Odd n) more
    digits n text = k (Number n) text

display :: Number -> [Byte] -> [Byte]
display Z rest = rest
display (Even n) rest = display n ([O, O, I, I, O, O, O, O] : rest)
display (Odd n) rest = display n ([O, O, I, I, O, O, O, I] : rest)

main :: IO ()
main = interactBytes $ parse $ \program _ ->
  display (fst (run (eval program) (twice (twice (twice (Cell Z)))))) [[O, O, O, O, I, O, I, O]]
  where
    twice x = Fork x x
